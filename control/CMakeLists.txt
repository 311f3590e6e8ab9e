pkg_check_modules(LIBLO REQUIRED IMPORTED_TARGET liblo)
pkg_check_modules(AVAHI REQUIRED IMPORTED_TARGET avahi-client)
find_package(ZLIB REQUIRED)

octavo_layer(octavo_control)
target_link_libraries(octavo_control
  PUBLIC octavo_config spdlog::spdlog nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE PkgConfig::LIBLO PkgConfig::AVAHI ZLIB::ZLIB)

include(web/web.cmake)
