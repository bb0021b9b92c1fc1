include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/manysuns)

install(TARGETS manysuns_analysis EXPORT manysuns-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/host/analysis/include/ TYPE INCLUDE)
install(EXPORT manysuns-targets NAMESPACE manysuns:: DESTINATION ${config_folder})
# Every later release serves a program that was written for an earlier one.
write_basic_package_version_file(manysuns-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES manysuns-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/manysuns-config-version.cmake
        DESTINATION ${config_folder})

set(library_docs ${CMAKE_INSTALL_DATADIR}/doc/libmanysuns-dev)
install(FILES ${PROJECT_SOURCE_DIR}/docs/library.md DESTINATION ${library_docs}/docs)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/library DESTINATION ${library_docs}/examples PATTERN build EXCLUDE)
