# Built here only so that the linter knows its flags.
add_executable(consumer EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/consumer/main.cpp)
target_link_libraries(consumer PRIVATE dsp)

if(NOT BACKPORCH_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  add_test(NAME install/everything COMMAND bash tests/install/install.sh ${PROJECT_BINARY_DIR}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endif()
