pkg_check_modules(xcb REQUIRED IMPORTED_TARGET GLOBAL xcb xcb-randr xcb-shm xcb-xfixes)
target_link_libraries(io PRIVATE PkgConfig::xcb)
