manysuns_library(spc SOURCES chart.cpp monitor.cpp rules.cpp statistics.cpp USES support)
