find_package(hwy REQUIRED)
include(GoogleTest)

add_subdirectory(softcard)

add_library(test_common STATIC common/control_client.cpp common/model_cell.cpp common/process.cpp)
target_compile_features(test_common PUBLIC cxx_std_20)
target_compile_definitions(test_common PUBLIC
  MANYSUNS_SOURCE_DIR="${PROJECT_SOURCE_DIR}" MANYSUNS_BUILD_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(test_common PUBLIC manysuns_files manysuns_station manysuns_twin GTest::gmock rapidcheck PRIVATE PkgConfig::zmq)
manysuns_warnings(test_common)

# NAME_tests, from every file in the FOLDERS. Its tests carry the label NAME.
function(manysuns_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "FOLDERS;LIBRARIES")
  list(TRANSFORM ARG_FOLDERS APPEND "/*.cpp")
  file(GLOB sources CONFIGURE_DEPENDS ${ARG_FOLDERS})
  add_executable(${name}_tests ${sources})
  target_link_libraries(${name}_tests PRIVATE test_common GTest::gmock_main ${ARG_LIBRARIES})
  # The tests' own code need not be fast, and this halves their build.
  target_compile_options(${name}_tests PRIVATE -O0)
  manysuns_warnings(${name}_tests)
  gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES
    LABELS ${name} ENVIRONMENT TSAN_OPTIONS=suppressions=${PROJECT_SOURCE_DIR}/ci/tsan.supp)
endfunction()

manysuns_tests(analysis FOLDERS analysis formats sorting spc LIBRARIES hwy::hwy PkgConfig::libzip)
manysuns_tests(station FOLDERS kernels device teach twin LIBRARIES manysuns_teach ZLIB::ZLIB)
manysuns_tests(line FOLDERS store line inbox LIBRARIES manysuns_folder PkgConfig::modbus)
manysuns_tests(program FOLDERS cli)
enable_language(C)
foreach(model example_model no_model)
  add_library(${model} MODULE ${PROJECT_SOURCE_DIR}/examples/model/simple_station.c)
  target_include_directories(${model} PRIVATE ${PROJECT_SOURCE_DIR}/host/sources/model/include)
  target_link_libraries(${model} PRIVATE m)
  set_target_properties(${model} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  manysuns_warnings(${model})
endforeach()
target_compile_definitions(no_model PRIVATE manysuns_model_answer=misspelt_answer)
add_dependencies(program_tests manysuns example_model no_model)
add_dependencies(analysis_tests manysuns)
if(TARGET softcard)
  add_dependencies(program_tests softcard)
endif()

# These meet the program from outside, in Python. The sanitizers would add nothing but time.
if(NOT CMAKE_CXX_FLAGS MATCHES sanitize)
  foreach(suite pages.Report pages.Dashboard pages.Operator schemas sorting folder modbus factory history mishaps.Tickets mishaps.LostData mishaps.Silence releases faults.Sockets faults.Restores faults.Brokers faults.Browsers installation manual measured summary)
    add_test(NAME Outside.${suite} COMMAND /usr/bin/python3 -B -m unittest test_${suite}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/outside)
    set_tests_properties(Outside.${suite} PROPERTIES ENVIRONMENT MANYSUNS=$<TARGET_FILE:manysuns>)
  endforeach()
  if(TARGET python_module)
    foreach(suite arrays results releases manual)
      add_test(NAME Python.${suite} COMMAND /usr/bin/python3 -B -m unittest test_${suite}
               WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
      set_tests_properties(Python.${suite} PROPERTIES
        ENVIRONMENT "MANYSUNS=$<TARGET_FILE:manysuns>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
    endforeach()
  endif()
endif()

# Each release's program for the library must still build, from the public headers alone, and give its answers.
file(GLOB callers CONFIGURE_DEPENDS releases/*/caller.cpp)
foreach(caller IN LISTS callers)
  string(REGEX REPLACE ".*/([^/]+)/caller.cpp" "\\1" release ${caller})
  add_executable(caller_${release} ${caller})
  target_link_libraries(caller_${release} PRIVATE manysuns::analysis)
  manysuns_warnings(caller_${release})
  add_test(NAME Release.${release}.Library COMMAND caller_${release})
endforeach()

add_executable(my_tester ${PROJECT_SOURCE_DIR}/examples/library/my_tester.cpp)
target_link_libraries(my_tester PRIVATE manysuns::analysis)
manysuns_warnings(my_tester)
add_test(NAME Library.Example COMMAND my_tester)
set_tests_properties(Library.Example PROPERTIES PASS_REGULAR_EXPRESSION "Rs 2\\.00 mOhm")

add_subdirectory(fuzz)
add_subdirectory(fabric)

add_executable(flash_testbench testbench/flash_testbench.cpp testbench/closed_loop.cpp)
set_target_properties(flash_testbench PROPERTIES CXX_STANDARD 14)
target_link_libraries(flash_testbench PRIVATE manysuns_kernels)
manysuns_warnings(flash_testbench)
add_test(NAME Kernel.TestBench COMMAND flash_testbench)
