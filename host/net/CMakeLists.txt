pkg_check_modules(zmq REQUIRED IMPORTED_TARGET GLOBAL libzmq cppzmq)

manysuns_library(net
  SOURCES keys.cpp station_sockets.cpp subscriber.cpp
  PUBLIC manysuns_support
  PRIVATE PkgConfig::zmq)
