find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(manysuns ${sources})
target_link_libraries(manysuns PRIVATE manysuns_card manysuns_line manysuns_twin manysuns_web CLI11::CLI11)
target_compile_definitions(manysuns PRIVATE MANYSUNS_VERSION="${PROJECT_VERSION}")
set_target_properties(manysuns PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
manysuns_warnings(manysuns)
