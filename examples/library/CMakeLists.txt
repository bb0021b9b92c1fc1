# A project of its own. It uses an installed manysuns or, with -DMANYSUNS_GIT=URL, fetches the source.
cmake_minimum_required(VERSION 3.25)
project(my_tester LANGUAGES CXX)

if(MANYSUNS_GIT)
  include(FetchContent)
  set(MANYSUNS_GIT_TAG main CACHE STRING "A commit, a tag or a branch")
  FetchContent_Declare(manysuns GIT_REPOSITORY ${MANYSUNS_GIT} GIT_TAG ${MANYSUNS_GIT_TAG})
  FetchContent_MakeAvailable(manysuns)
else()
  find_package(manysuns 0.1 REQUIRED)
endif()

add_executable(my_tester my_tester.cpp)
target_link_libraries(my_tester PRIVATE manysuns::analysis)
