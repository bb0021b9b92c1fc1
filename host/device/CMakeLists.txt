find_package(ZLIB REQUIRED GLOBAL)

manysuns_library(device
  SOURCES calibration.cpp measurement_checks.cpp program.cpp record.cpp station.cpp
  PUBLIC manysuns_analysis manysuns_support manysuns_hls
  PRIVATE ZLIB::ZLIB)

# Debian's xrt.pc has wrong paths, so XRT is found by its files.
if(MANYSUNS_XRT)
  find_path(XRT_INCLUDE_DIR xrt/xrt_kernel.h HINTS ENV XILINX_XRT PATH_SUFFIXES xrt include)
  find_library(XRT_LIBRARY xrt_coreutil HINTS ENV XILINX_XRT PATH_SUFFIXES lib)
  pkg_check_modules(uuid IMPORTED_TARGET GLOBAL uuid)
endif()
if(MANYSUNS_XRT AND XRT_INCLUDE_DIR AND XRT_LIBRARY AND uuid_FOUND)
  add_library(manysuns_xrt INTERFACE)
  target_include_directories(manysuns_xrt SYSTEM INTERFACE ${XRT_INCLUDE_DIR})
  target_link_libraries(manysuns_xrt INTERFACE ${XRT_LIBRARY} PkgConfig::uuid)
  manysuns_library(card SOURCES card_xrt.cpp PUBLIC manysuns_device PRIVATE manysuns_xrt)
else()
  message(STATUS "Building without XRT: --device xrt will say so")
  manysuns_library(card SOURCES card_absent.cpp PUBLIC manysuns_device)
endif()
