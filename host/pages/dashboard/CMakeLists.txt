pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

manysuns_library(dashboard
  SOURCES cell_pages.cpp chart_panels.cpp dashboard.cpp dashboard_pages.cpp histograms.cpp http_server.cpp
          local_time.cpp lot_report.cpp metrics.cpp shown_cell.cpp
  USES analysis charts line recipes replay report results store support
  PRIVATE PkgConfig::httplib PkgConfig::prometheus)
