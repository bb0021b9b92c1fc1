manysuns_library(flash
  SOURCES calibration.cpp flash_source.cpp flasher.cpp measurement_checks.cpp program.cpp record.cpp response.cpp setup.cpp station.cpp
          step_writer.cpp
  USES analysis hls kernels results sources support
  PRIVATE ZLIB::ZLIB)
