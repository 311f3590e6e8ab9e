pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW_THREADS fftw3f_threads REQUIRED)

octavo_layer(octavo_dsp)
target_compile_options(octavo_dsp PRIVATE $<$<CONFIG:Release>:-O3> -fno-math-errno)
target_link_libraries(octavo_dsp PUBLIC PkgConfig::HWY ${FFTW_THREADS} PkgConfig::FFTW fmt::fmt)
# Kernels exist for SSE4, AVX2, AVX-512 and NEON, with plain C++ as the fallback.
target_compile_definitions(octavo_dsp PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
