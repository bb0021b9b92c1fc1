find_package(CLI11 REQUIRED)

add_executable(manysuns
  analysis_text.cpp analyze.cpp bench.cpp calibrate.cpp command.cpp console.cpp defaults.cpp devices.cpp export.cpp
  keys.cpp main.cpp
  recipe.cpp resort.cpp run.cpp simulate.cpp station_flags.cpp store_flags.cpp watch.cpp)
target_link_libraries(manysuns PRIVATE manysuns_card manysuns_line manysuns_twin CLI11::CLI11)
target_compile_definitions(manysuns PRIVATE MANYSUNS_VERSION="${PROJECT_VERSION}")
set_target_properties(manysuns PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
manysuns_warnings(manysuns)
