pkg_check_modules(ffmpeg REQUIRED IMPORTED_TARGET GLOBAL libavformat libavcodec libavutil libswscale libswresample)
pkg_check_modules(opus REQUIRED IMPORTED_TARGET GLOBAL opus)
target_link_libraries(io PUBLIC PkgConfig::ffmpeg PRIVATE PkgConfig::opus)
