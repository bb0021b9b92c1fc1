find_package(ZLIB REQUIRED GLOBAL)

manysuns_library(device
  SOURCES calibration.cpp measurement_checks.cpp program.cpp record.cpp station.cpp
  USES analysis kernels support
  PRIVATE ZLIB::ZLIB)
