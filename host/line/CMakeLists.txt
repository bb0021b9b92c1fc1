manysuns_library(line
  SOURCES control.cpp evaluator.cpp follower.cpp ledger.cpp line.cpp line_requests.cpp pipeline.cpp
          stored_flash.cpp
  PUBLIC manysuns_device manysuns_formats manysuns_net manysuns_sorting manysuns_store Boost::headers Threads::Threads)
