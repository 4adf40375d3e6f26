find_package(SoapySDR 0.8 CONFIG REQUIRED)
target_link_libraries(io PUBLIC SoapySDR)

# The program has the virtual radio built in; this is the same device for other SoapySDR clients.
add_library(soapy_backporch MODULE ${CMAKE_CURRENT_LIST_DIR}/module/registration.cpp)
target_link_libraries(soapy_backporch PRIVATE io)
target_link_options(soapy_backporch PRIVATE LINKER:--exclude-libs,ALL)
target_compile_definitions(soapy_backporch PRIVATE BACKPORCH_VERSION="${PROJECT_VERSION}")
set_target_properties(soapy_backporch PROPERTIES OUTPUT_NAME backporchSupport CXX_VISIBILITY_PRESET hidden
                                                 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
install(TARGETS soapy_backporch DESTINATION ${CMAKE_INSTALL_LIBDIR}/SoapySDR/modules${SOAPY_SDR_ABI_VERSION})
