find_package(ZLIB REQUIRED)

manysuns_library(device
  SOURCES calibration.cpp measurement_checks.cpp program.cpp record.cpp station.cpp
  PUBLIC manysuns_analysis manysuns_support manysuns_hls
  PRIVATE ZLIB::ZLIB)
