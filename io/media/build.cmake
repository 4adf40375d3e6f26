pkg_check_modules(ffmpeg REQUIRED IMPORTED_TARGET GLOBAL libavformat libavcodec libavutil libswscale libswresample)
target_link_libraries(io PUBLIC PkgConfig::ffmpeg)
