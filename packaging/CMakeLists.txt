# What `cmake --install` and `make package` ship: the components "library" and "station".
include(GNUInstallDirs)
include(library.cmake)
if(MANYSUNS_STATION)
  include(station.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(debian/packages.cmake)
endif()
