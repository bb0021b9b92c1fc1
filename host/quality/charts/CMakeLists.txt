manysuns_library(charts SOURCES chart.cpp monitor.cpp rules.cpp statistics.cpp USES results support)
