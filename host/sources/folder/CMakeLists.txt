manysuns_library(folder
  SOURCES cell_reader.cpp file_names.cpp folder_source.cpp folder_watch.cpp inbox.cpp scale_guard.cpp
  USES analysis files replay results sources store support tables)
