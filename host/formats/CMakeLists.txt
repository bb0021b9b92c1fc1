find_package(pugixml REQUIRED)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET GLOBAL libzip)

manysuns_library(formats
  SOURCES analysis_json.cpp column_reading.cpp csv.cpp fields.cpp halm.cpp loana.cpp preamble.cpp reading.cpp sinton.cpp
          source.cpp table.cpp table_reading.cpp tidy.cpp units.cpp workbook.cpp
  PUBLIC manysuns_analysis manysuns_support
  PRIVATE PkgConfig::libzip pugixml::pugixml)
