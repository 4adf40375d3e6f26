# The running service is tested from outside, by Node.js's test runner.
find_package(SoapySDR 0.8 CONFIG REQUIRED)
add_library(witness_radio MODULE ${CMAKE_CURRENT_LIST_DIR}/witness_radio.cpp)
target_link_libraries(witness_radio PRIVATE SoapySDR)
set_target_properties(witness_radio PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/witness)

file(GLOB scripts CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.test.js)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  add_test(NAME service/${name} COMMAND node ${script})
  set_tests_properties(service/${name} PROPERTIES TIMEOUT 1200 PROCESSORS 2
                                                  ENVIRONMENT BACKPORCH_BUILD=${PROJECT_BINARY_DIR})
endforeach()
