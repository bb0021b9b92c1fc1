pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

manysuns_library(station
  SOURCES alarms.cpp assembly.cpp certificate.cpp check_book.cpp disk_ledger.cpp errands.cpp follower.cpp forwarder.cpp
          keeper.cpp logger.cpp process_control.cpp products.cpp run_watch.cpp watchdog.cpp
  USES charts dashboard flash line ports recipes results sockets store support
  PRIVATE PkgConfig::systemd)
