# The signal processing and its tests alone, so that a cross build needs few libraries. See `run`.
cmake_minimum_required(VERSION 3.22)
project(octavo_cross LANGUAGES CXX)
get_filename_component(PROJECT_SOURCE_DIR ../.. ABSOLUTE)

set(CMAKE_BUILD_TYPE Release)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(OCTAVO_WERROR ON)

find_package(PkgConfig REQUIRED)
find_package(doctest REQUIRED)
find_package(fmt REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/layer.cmake)
add_subdirectory(${PROJECT_SOURCE_DIR}/daemon/dsp dsp)
add_subdirectory(${PROJECT_SOURCE_DIR}/tests/support support)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/dsp/*.cpp)
add_executable(dsp_tests ${sources} neon_test.cpp)
target_link_libraries(dsp_tests PRIVATE octavo_dsp test_support fmt::fmt)
