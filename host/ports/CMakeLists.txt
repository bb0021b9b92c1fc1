pkg_check_modules(modbus REQUIRED IMPORTED_TARGET GLOBAL libmodbus)

manysuns_library(ports
  SOURCES modbus_handshake.cpp modbus_port.cpp modbus_server.cpp reply_json.cpp request_json.cpp ticket_file.cpp
          zeromq_port.cpp
  USES line results sockets support
  PRIVATE PkgConfig::modbus)
