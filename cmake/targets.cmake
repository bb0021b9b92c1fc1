# How every target of this project is set up.

function(manysuns_warnings target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  # Designated initialisers leave members to their defaults on purpose.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                         -Wno-missing-field-initializers $<$<BOOL:${MANYSUNS_WERROR}>:-Werror>)
endfunction()

# A folder of host/ as the library manysuns_NAME. Its headers are included as "NAME/header.h".
function(manysuns_library name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(manysuns_${name} STATIC ${ARG_SOURCES})
  target_compile_features(manysuns_${name} PUBLIC cxx_std_20)
  target_include_directories(manysuns_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/host>)
  target_link_libraries(manysuns_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  manysuns_warnings(manysuns_${name})
endfunction()
