file(GLOB sources CONFIGURE_DEPENDS *.cpp curves/*.cpp formats/*.cpp repair/*.cpp)
manysuns_library(files SOURCES ${sources} USES analysis support tables)
