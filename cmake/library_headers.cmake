# The standard and fmt headers that most files include.
set(OCTAVO_LIBRARY_HEADERS
  <algorithm> <array> <atomic> <chrono> <cmath> <complex> <deque> <filesystem> <functional>
  <future> <list> <map> <memory> <numeric> <optional> <random> <set> <span> <sstream> <string>
  <thread> <unordered_map> <variant> <vector> <fmt/format.h>)

# Makes a target whose precompiled header others can name in REUSE_FROM.
function(octavo_add_library_headers name)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT ${PROJECT_BINARY_DIR}/${name}.cpp)
  target_link_libraries(${name} PRIVATE fmt::fmt)
  target_precompile_headers(${name} PRIVATE ${OCTAVO_LIBRARY_HEADERS})
endfunction()

# Parses those headers once for all the targets, with the options of the first.
function(octavo_share_library_headers name)
  # Clang refuses a header that was compiled with other flags. ccache, unless it is told to be
  # sloppy, keeps nothing that was compiled with one.
  file(REAL_PATH ${CMAKE_CXX_COMPILER} compiler)
  if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU"
     OR "${CMAKE_CXX_COMPILER_LAUNCHER};${compiler}" MATCHES "ccache(;|$)")
    return()
  endif()
  octavo_add_library_headers(${name})
  target_compile_options(${name} PRIVATE $<TARGET_PROPERTY:${ARGV1},COMPILE_OPTIONS>)
  foreach(target ${ARGN})
    target_precompile_headers(${target} REUSE_FROM ${name})
  endforeach()
  # Some libraries' flags define this, and GCC accepts the header only if all agree.
  foreach(target ${name} ${ARGN})
    target_compile_definitions(${target} PRIVATE _REENTRANT)
  endforeach()
endfunction()
