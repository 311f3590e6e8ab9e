pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)

octavo_layer(octavo_config)
target_link_libraries(octavo_config PUBLIC fmt::fmt PRIVATE PkgConfig::INIH)
