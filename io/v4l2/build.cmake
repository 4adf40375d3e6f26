pkg_check_modules(v4l REQUIRED IMPORTED_TARGET GLOBAL libv4l2 libv4lconvert)
target_link_libraries(io PRIVATE PkgConfig::v4l)
