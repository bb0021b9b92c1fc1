find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
manysuns_library(cli
  SOURCES ${sources}
  USES analysis card charts dashboard files flash folder line model ports recipes replay report results sockets sources station store support tables teach twin
  PRIVATE CLI11::CLI11)
target_compile_definitions(manysuns_cli PUBLIC MANYSUNS_VERSION="${PROJECT_VERSION}")

add_executable(manysuns main.cpp)
target_link_libraries(manysuns PRIVATE manysuns_cli)
set_target_properties(manysuns PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
manysuns_warnings(manysuns)
