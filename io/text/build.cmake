pkg_check_modules(fonts REQUIRED IMPORTED_TARGET GLOBAL freetype2 fontconfig)
target_link_libraries(io PRIVATE PkgConfig::fonts)
