find_package(CLI11 REQUIRED)

# Each file in commands/ is a subcommand of the same name.
file(GLOB command_files CONFIGURE_DEPENDS commands/*.cpp)
foreach(file ${command_files})
  get_filename_component(name ${file} NAME_WE)
  string(APPEND COMMAND_DECLARATIONS "void ${name}(Command& command);\n")
  string(APPEND COMMAND_ROWS "    {\"${name}\", ${name}},\n")
endforeach()
configure_file(command_list.hpp.in command_list.hpp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(octavo ${sources})
octavo_expose_folder(octavo)
octavo_warnings(octavo)
target_include_directories(octavo SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(octavo PRIVATE octavo_service octavo_engine octavo_audio octavo_control
                      CLI11::CLI11 nlohmann_json::nlohmann_json spdlog::spdlog)
set_target_properties(octavo PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
