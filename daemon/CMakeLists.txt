find_package(CLI11 REQUIRED)

backporch_library(daemon EXCLUDE "^main\\.cpp$")
target_link_libraries(daemon PUBLIC config io PRIVATE CLI11::CLI11)
target_compile_definitions(daemon PUBLIC BACKPORCH_VERSION="${PROJECT_VERSION}")
target_precompile_headers(daemon PRIVATE <nlohmann/json.hpp>)
backporch_include_parts()

add_executable(backporch main.cpp)
target_link_libraries(backporch PRIVATE daemon)
set_target_properties(backporch PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(backporch soapy_backporch)
install(TARGETS backporch)
