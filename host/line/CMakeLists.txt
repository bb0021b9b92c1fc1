manysuns_library(line
  SOURCES cell_analyzer.cpp cells.cpp line.cpp line_products.cpp line_requests.cpp pipeline.cpp scheduling.cpp
  USES analysis recipes results sources support
  PUBLIC Boost::headers Threads::Threads)
