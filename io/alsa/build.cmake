pkg_check_modules(alsa REQUIRED IMPORTED_TARGET GLOBAL alsa)
target_link_libraries(io PRIVATE PkgConfig::alsa)
