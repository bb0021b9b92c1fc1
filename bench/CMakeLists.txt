# The programs behind the figures in docs/. `make` leaves them out; each has a target in the Makefile.
find_package(hwy REQUIRED)
add_custom_target(benchmarks)
foreach(name accuracy damage false_alarms latency lengths methods record scaling sorting stations store)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE manysuns_files manysuns_station manysuns_teach manysuns_twin hwy::hwy PkgConfig::zmq)
  manysuns_warnings(bench_${name})
  add_dependencies(benchmarks bench_${name})
endforeach()
