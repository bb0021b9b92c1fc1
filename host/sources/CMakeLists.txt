manysuns_library(sources SOURCES source.cpp USES analysis results support)
