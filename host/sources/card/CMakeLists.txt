# Debian's xrt.pc has wrong paths, so XRT is found by its files.
if(MANYSUNS_XRT)
  find_path(XRT_INCLUDE_DIR xrt/xrt_kernel.h HINTS ENV XILINX_XRT PATH_SUFFIXES xrt include)
  find_library(XRT_LIBRARY xrt_coreutil HINTS ENV XILINX_XRT PATH_SUFFIXES lib)
  pkg_check_modules(uuid IMPORTED_TARGET GLOBAL uuid)
endif()
if(NOT (MANYSUNS_XRT AND XRT_INCLUDE_DIR AND XRT_LIBRARY AND uuid_FOUND))
  message(STATUS "Building without XRT: --device xrt will say so")
  manysuns_library(card SOURCES card_absent.cpp USES flash kernels support)
  return()
endif()

add_library(manysuns_xrt INTERFACE)
target_include_directories(manysuns_xrt SYSTEM INTERFACE ${XRT_INCLUDE_DIR})
target_link_libraries(manysuns_xrt INTERFACE ${XRT_LIBRARY} PkgConfig::uuid)
manysuns_library(card SOURCES card_xrt.cpp xclbin_file.cpp xrt_home.cpp USES flash kernels support PRIVATE manysuns_xrt)

# See xrt_home.h. From 2025.1 on, XRT knows where its driver is.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/xrt)
if(NOT EXISTS ${XRT_INCLUDE_DIR}/xrt/experimental/xrt_xclbin.h)
  get_filename_component(xrt_folder ${XRT_LIBRARY} DIRECTORY)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/xrt/lib)
  file(CREATE_LINK ${xrt_folder}/libxrt_core.so.2 ${PROJECT_BINARY_DIR}/xrt/lib/libxrt_core.so.2 SYMBOLIC)
endif()
