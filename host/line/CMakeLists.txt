manysuns_library(line
  SOURCES control.cpp evaluator.cpp follower.cpp forwarder.cpp ledger.cpp line.cpp line_requests.cpp pipeline.cpp
          process_control.cpp replay_device.cpp scheduling.cpp stored_flash.cpp
  PUBLIC manysuns_device manysuns_formats manysuns_net manysuns_sorting manysuns_spc manysuns_store
         Boost::headers Threads::Threads)
