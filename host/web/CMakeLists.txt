manysuns_library(web SOURCES html.cpp plot.cpp report.cpp report_plots.cpp PUBLIC manysuns_formats)
