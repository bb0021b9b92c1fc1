pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

manysuns_library(station
  SOURCES alarms.cpp assembly.cpp certificate.cpp check_book.cpp database_writer.cpp disk_ledger.cpp follower.cpp forwarder.cpp
          logger.cpp process_control.cpp products.cpp task_thread.cpp watchdog.cpp
  USES charts dashboard flash line ports recipes results sockets sources store support
  PRIVATE PkgConfig::systemd)
