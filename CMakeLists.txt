cmake_minimum_required(VERSION 3.22)
project(backporch VERSION 0.1.0 DESCRIPTION "Analogue television station and video test bench" LANGUAGES C CXX)

option(BACKPORCH_TESTS "Build the tests and benchmarks" ON)
option(BACKPORCH_DSP_ONLY "Build only the dsp library, which needs no device or media libraries" OFF)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
include(GNUInstallDirs)
include(cmake/toolchain.cmake)
include(cmake/helpers.cmake)

add_subdirectory(dsp)
if(NOT BACKPORCH_DSP_ONLY)
  add_subdirectory(io)
  add_subdirectory(config)
  add_subdirectory(daemon)
endif()

include(cmake/install.cmake)

if(BACKPORCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
