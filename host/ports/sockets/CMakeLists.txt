pkg_check_modules(zmq REQUIRED IMPORTED_TARGET GLOBAL libzmq cppzmq)

pkg_check_modules(mosquitto REQUIRED IMPORTED_TARGET libmosquitto)

manysuns_library(sockets
  SOURCES address.cpp endpoint.cpp gate.cpp keys.cpp mqtt.cpp requester.cpp station_sockets.cpp subscriber.cpp
  USES support
  PRIVATE PkgConfig::mosquitto PkgConfig::zmq Threads::Threads)
