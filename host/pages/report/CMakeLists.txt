manysuns_library(report
  SOURCES device_json.cpp html.cpp plot.cpp report.cpp report_plots.cpp
  USES analysis files results support)
