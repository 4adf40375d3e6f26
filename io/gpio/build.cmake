# The interfaces of libgpiod 1.6 and 2 have nothing in common.
pkg_check_modules(gpiod REQUIRED IMPORTED_TARGET GLOBAL libgpiod>=1.6)
target_link_libraries(io PRIVATE PkgConfig::gpiod)
string(REGEX MATCH "^[0-9]+" gpiod_major ${gpiod_VERSION})
set_property(SOURCE gpio/gpiod_1.cpp gpio/gpiod_2.cpp APPEND PROPERTY COMPILE_DEFINITIONS GPIOD_MAJOR=${gpiod_major})
