find_package(SQLite3 REQUIRED)

manysuns_library(store
  SOURCES chart_store.cpp database.cpp flash_store.cpp folder_lock.cpp result_store.cpp
  USES sorting support
  PRIVATE SQLite::SQLite3)
