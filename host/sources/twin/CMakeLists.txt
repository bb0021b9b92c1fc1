# Never the analysis: the twin shares no model code with what it tests.
manysuns_library(twin
  SOURCES analogue_world.cpp cell.cpp defects.cpp description.cpp feeder.cpp led_array.cpp slice.cpp strip.cpp truth.cpp twin_device.cpp
  USES flash kernels support
  PUBLIC Boost::headers)
target_compile_options(manysuns_twin PRIVATE -fno-math-errno $<$<CONFIG:Release>:-O3>)
