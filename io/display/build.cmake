# SDL is loaded on first use, so only its headers are needed here.
pkg_check_modules(sdl REQUIRED sdl2)
target_include_directories(io SYSTEM PRIVATE ${sdl_INCLUDE_DIRS})
target_link_libraries(io PRIVATE ${CMAKE_DL_LIBS})
set_property(SOURCE display/deinterlacer.cpp APPEND PROPERTY COMPILE_OPTIONS -O3)
set_property(SOURCE display/deinterlacer.cpp PROPERTY SKIP_PRECOMPILE_HEADERS ON)
