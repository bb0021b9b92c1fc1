manysuns_library(twin
  SOURCES analogue_world.cpp cell.cpp feeder.cpp led_array.cpp truth.cpp twin_device.cpp
  PUBLIC manysuns_device manysuns_kernels Boost::headers)
target_compile_options(manysuns_twin PRIVATE -fno-math-errno $<$<CONFIG:Release>:-O3>)
