find_package(SQLite3 REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET GLOBAL libzstd)

manysuns_library(store
  SOURCES archive.cpp backup.cpp cell_index.cpp cell_packer.cpp chart_store.cpp database.cpp event_log.cpp flash_store.cpp folder_lock.cpp
          journal.cpp json_excerpt.cpp result_store.cpp stored_cell.cpp
  USES recipes results support
  PRIVATE PkgConfig::zstd SQLite::SQLite3 ZLIB::ZLIB)
