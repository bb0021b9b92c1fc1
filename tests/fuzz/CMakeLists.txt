# Always compiled, so that it cannot rot; linked only where the compiler has libFuzzer.
function(manysuns_fuzzer name)
  add_library(fuzz_${name}_entry OBJECT fuzz_${name}.cpp)
  target_link_libraries(fuzz_${name}_entry PUBLIC ${ARGN})
  target_include_directories(fuzz_${name}_entry PRIVATE ${PROJECT_SOURCE_DIR})
  manysuns_warnings(fuzz_${name}_entry)
  if(CMAKE_CXX_FLAGS MATCHES fuzzer)
    add_executable(fuzz_${name} $<TARGET_OBJECTS:fuzz_${name}_entry>)
    target_link_libraries(fuzz_${name} PRIVATE ${ARGN} -fsanitize=fuzzer)
  endif()
endfunction()

manysuns_fuzzer(files manysuns_files manysuns_charts PkgConfig::libzip)
manysuns_fuzzer(inputs manysuns_station)
