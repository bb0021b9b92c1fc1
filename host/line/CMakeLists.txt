manysuns_library(line
  SOURCES cells.cpp evaluator.cpp line.cpp line_products.cpp line_requests.cpp pipeline.cpp scheduling.cpp
  USES analysis flash recipes results support
  PUBLIC Boost::headers Threads::Threads)
