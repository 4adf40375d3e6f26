find_package(tomlplusplus REQUIRED)

backporch_library(config)
target_link_libraries(config PUBLIC io tomlplusplus::tomlplusplus)
