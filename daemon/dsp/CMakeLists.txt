pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW_THREADS fftw3f_threads REQUIRED)

octavo_layer(octavo_dsp)
target_compile_options(octavo_dsp PRIVATE $<$<CONFIG:Release>:-O3> -fno-math-errno)
target_link_libraries(octavo_dsp PUBLIC PkgConfig::HWY ${FFTW_THREADS} PkgConfig::FFTW)
