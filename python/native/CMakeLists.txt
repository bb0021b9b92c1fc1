# Only the module's own sources include Python, so the compiler's cache serves the rest for every Python.
manysuns_library(native
  SOURCES analysed_device.cpp flat_keys.cpp parallel.cpp stored_table.cpp
  USES analysis files report results store support tables
  PRIVATE Threads::Threads)
target_include_directories(manysuns_native PUBLIC ${PROJECT_SOURCE_DIR}/python)

Python_add_library(_native MODULE WITH_SOABI module.cpp without_gil.cpp)
target_link_libraries(_native PRIVATE manysuns_native pybind11::headers)
target_compile_definitions(_native PRIVATE MANYSUNS_VERSION="${PROJECT_VERSION}")
# Other modules in the process may hold other versions of the same libraries.
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
set_target_properties(_native PROPERTIES
  CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH_USE_LINK_PATH ON UNITY_BUILD OFF)
set_target_properties(_native manysuns_native PROPERTIES EXCLUDE_FROM_ALL ON)
manysuns_warnings(_native)
