function(octavo_warnings target)
  # -Wno-psabi: GCC's notes about old ARM calling conventions concern no one here.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wno-psabi
                         $<$<BOOL:${OCTAVO_WERROR}>:-Werror>)
endfunction()

# Makes the current folder includable by its path from the project's root, and nothing else with
# it. An include against the layers therefore fails to compile.
function(octavo_expose_folder target)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(root ${PROJECT_BINARY_DIR}/include/${target})
  get_filename_component(parent ${root}/${folder} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  if(NOT EXISTS ${root}/${folder})  # Replacing it would trip a linter that is reading through it.
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${folder} SYMBOLIC)
  endif()
  target_include_directories(${target} PUBLIC ${root})
endfunction()

# A library of every source file below the current folder.
function(octavo_layer target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${target} STATIC ${sources})
  octavo_expose_folder(${target})
  octavo_warnings(${target})
endfunction()
