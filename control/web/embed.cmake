# Writes OUTPUT, the source of pageFiles(), with each of FILES as it is.
set(type.html text/html)
set(type.css text/css)
set(type.js text/javascript)
set(type.svg image/svg+xml)

set(entries "")
foreach(path IN LISTS FILES)
  file(RELATIVE_PATH name ${CMAKE_CURRENT_LIST_DIR} ${path})
  get_filename_component(extension ${path} LAST_EXT)
  file(READ ${path} content)
  string(APPEND entries
         "{\"${name}\", \"${type${extension}}; charset=utf-8\", R\"octavo(${content})octavo\"},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"control/http/page_files.hpp\"

std::span<const octavo::control::PageFile> octavo::control::pageFiles() {
    static constexpr PageFile kFiles[] = {\n${entries}};
    return kFiles;
}
")
