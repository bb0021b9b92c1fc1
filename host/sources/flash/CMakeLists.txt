find_package(ZLIB REQUIRED GLOBAL)

manysuns_library(flash
  SOURCES calibration.cpp flasher.cpp measurement_checks.cpp program.cpp record.cpp response.cpp station.cpp
          step_writer.cpp
  USES analysis hls kernels results support
  PRIVATE ZLIB::ZLIB)
