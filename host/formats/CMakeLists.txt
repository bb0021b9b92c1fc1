manysuns_library(formats
  SOURCES analysis_json.cpp csv.cpp fields.cpp preamble.cpp reading.cpp table.cpp table_reading.cpp units.cpp
  PUBLIC manysuns_analysis manysuns_support)
