find_package(tomlplusplus REQUIRED)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)

file(GLOB_RECURSE defaults CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/config ${PROJECT_SOURCE_DIR}/config/*.toml)
list(TRANSFORM defaults REPLACE "^(.+)$" "\\1=${PROJECT_SOURCE_DIR}/config/\\1")
file(GLOB web_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/host ../pages/dashboard/*.css ../pages/dashboard/*.js)
list(TRANSFORM web_files REPLACE "^(.+)$" "\\1=${PROJECT_SOURCE_DIR}/host/\\1")
manysuns_embed(${CMAKE_CURRENT_BINARY_DIR}/embedded_files.inc FILES ${defaults} ${web_files})

manysuns_library(support
  SOURCES clock.cpp embedded.cpp files.cpp hash.cpp json_writer.cpp settings.cpp text.cpp
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus PkgConfig::sodium)
target_include_directories(manysuns_support PUBLIC ${PROJECT_SOURCE_DIR}/host PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
