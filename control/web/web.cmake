# The web port's libraries, and the page's files as part of the binary.
pkg_check_modules(HTTP REQUIRED IMPORTED_TARGET libmicrohttpd nettle)
find_library(WSLAY_LIBRARY wslay REQUIRED)
target_link_libraries(octavo_control PRIVATE PkgConfig::HTTP ${WSLAY_LIBRARY})

set(page ${CMAKE_CURRENT_LIST_DIR})
file(GLOB_RECURSE page_files CONFIGURE_DEPENDS
     ${page}/*.html ${page}/*.css ${page}/*.js ${page}/*.svg)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/page_files.cpp)
add_custom_command(
  OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} "-DFILES=${page_files}" -DOUTPUT=${embedded} -P ${page}/embed.cmake
  DEPENDS ${page_files} ${page}/embed.cmake
  COMMENT "Embedding the web page"
  VERBATIM)
target_sources(octavo_control PRIVATE ${embedded})
