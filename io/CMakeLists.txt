find_package(spdlog REQUIRED)
find_package(nlohmann_json REQUIRED)

# A module/ folder holds a plug-in, which its build.cmake builds apart.
backporch_library(io EXCLUDE "/module/")
target_link_libraries(io PUBLIC dsp Threads::Threads nlohmann_json::nlohmann_json PRIVATE spdlog::spdlog)
backporch_include_parts()
