cmake_minimum_required(VERSION 3.25)
project(manysuns VERSION 0.1.0 DESCRIPTION "Inline solar-cell tester" LANGUAGES CXX)

option(MANYSUNS_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(MANYSUNS_WERROR "Treat warnings as errors" OFF)

include(cmake/targets.cmake)
include(cmake/embed.cmake)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(hls)
add_subdirectory(kernels)
add_subdirectory(host)
if(MANYSUNS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
