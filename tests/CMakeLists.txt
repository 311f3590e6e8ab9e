find_package(doctest REQUIRED)

add_subdirectory(support)

# One test program for each layer, from the folder of the same name.
foreach(layer dsp config control engine audio service)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(sources)
    add_executable(${layer}_tests ${sources})
    target_link_libraries(${layer}_tests PRIVATE octavo_${layer} test_support)
    add_test(NAME ${layer} COMMAND ${layer}_tests)
  endif()
endforeach()

# The benchmarks link their peer, which nothing else needs.
find_library(ZITA_CONVOLVER zita-convolver)
if(ZITA_CONVOLVER)
  add_subdirectory(bench EXCLUDE_FROM_ALL)
endif()
