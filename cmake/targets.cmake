# How every target of this project is set up.

function(manysuns_warnings target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  # Designated initialisers leave members to their defaults on purpose.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                         -Wno-missing-field-initializers $<$<BOOL:${MANYSUNS_WERROR}>:-Werror>)
endfunction()

# Links the target to the other parts that it USES, and fails its build if a file in this folder includes a header of
# any further part. A part must be defined before it is used, so there can be no cycle.
function(manysuns_uses target)
  foreach(part IN LISTS ARGN)
    if(NOT TARGET manysuns_${part})
      message(FATAL_ERROR "${target} cannot use ${part}: a part may use only those that are added before it")
    endif()
    target_link_libraries(${target} PUBLIC manysuns_${part})
  endforeach()
  file(GLOB_RECURSE files CONFIGURE_DEPENDS *.h *.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake)
  set(stamp ${CMAKE_CURRENT_BINARY_DIR}/${target}.includes)
  list(JOIN ARGN "," uses)
  add_custom_command(OUTPUT ${stamp}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR} -DUSES=${uses} -P ${script}
    COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
    DEPENDS ${files} ${script} COMMENT "Checking what ${target} includes" VERBATIM)
  target_sources(${target} PRIVATE ${stamp})
endfunction()

# A folder of host/ as the library manysuns_NAME. Its headers are included by their path from host/. USES names other
# parts of the project; PUBLIC and PRIVATE name other people's libraries.
function(manysuns_library name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;USES;PUBLIC;PRIVATE")
  add_library(manysuns_${name} STATIC ${ARG_SOURCES})
  target_compile_features(manysuns_${name} PUBLIC cxx_std_20)
  # Position-independent code is otherwise never inlined, in case another library replaces a function.
  target_compile_options(manysuns_${name} PRIVATE -fno-semantic-interposition)
  target_include_directories(manysuns_${name} PRIVATE ${PROJECT_SOURCE_DIR}/host)
  target_link_libraries(manysuns_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  manysuns_uses(manysuns_${name} ${ARG_USES})
  manysuns_warnings(manysuns_${name})
endfunction()
