# Runs during the installation: see station.cmake.
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX NORMALIZE OUTPUT_VARIABLE prefix)
string(REGEX REPLACE "/$" "" prefix "${prefix}")
cmake_path(ABSOLUTE_PATH bin_folder BASE_DIRECTORY "${prefix}")
cmake_path(ABSOLUTE_PATH data_folder BASE_DIRECTORY "${prefix}")

# Not by way of the build folder, where an installation by root would leave a file that its owner cannot replace.
function(install_text path text)
  message(STATUS "Installing: $ENV{DESTDIR}${path}")
  file(WRITE "$ENV{DESTDIR}${path}" "${text}")
  file(CHMOD "$ENV{DESTDIR}${path}" PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
  set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} "${path}" PARENT_SCOPE)
endfunction()

file(READ ${CMAKE_CURRENT_LIST_DIR}/manysuns.service.in unit)
string(CONFIGURE "${unit}" unit @ONLY)
install_text("${prefix}/lib/systemd/system/manysuns.service" "${unit}")

set(zsh_folder site-functions)
if(prefix STREQUAL /usr)
  set(zsh_folder vendor-completions)
endif()
file(INSTALL ${made}/manysuns.zsh RENAME _manysuns DESTINATION "${data_folder}/zsh/${zsh_folder}")

# Only a package may write outside its prefix, and only dpkg knows whether the user has edited this file.
if(prefix STREQUAL /usr AND NOT "$ENV{DESTDIR}" STREQUAL "")
  file(INSTALL ${CMAKE_CURRENT_LIST_DIR}/service.conf DESTINATION /etc/manysuns)
endif()
