# Writes text files into a C++ table of {name, content}, so that the program needs no files beside it.
# Each entry of FILES is NAME=PATH.
function(manysuns_embed output)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "FILES")
  set(rows "")
  foreach(entry IN LISTS ARG_FILES)
    string(REGEX MATCH "^([^=]+)=(.*)$" matched "${entry}")
    file(READ "${CMAKE_MATCH_2}" content)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${CMAKE_MATCH_2}")
    string(APPEND rows "Entry{\"${CMAKE_MATCH_1}\", R\"embedded(${content})embedded\"},\n")
  endforeach()
  file(WRITE "${output}.new" "${rows}")
  file(COPY_FILE "${output}.new" "${output}" ONLY_IF_DIFFERENT)
endfunction()
