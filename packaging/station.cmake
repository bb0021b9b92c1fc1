set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME station)
set(source ${PROJECT_SOURCE_DIR})
set(made ${CMAKE_CURRENT_BINARY_DIR})
set(shared ${CMAKE_INSTALL_DATADIR}/manysuns)
set(docs ${CMAKE_INSTALL_DATADIR}/doc/manysuns)

install(TARGETS manysuns)
# For libraries outside the system's folders, as AMD's own build of XRT is.
set_target_properties(manysuns PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
if(TARGET manysuns_xrt)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/xrt DESTINATION lib/manysuns)
endif()

add_executable(describe_commands describe_commands.cpp completions.cpp man_page.cpp)
target_link_libraries(describe_commands PRIVATE manysuns_cli)
target_include_directories(describe_commands PRIVATE ${source})
manysuns_warnings(describe_commands)
add_custom_command(OUTPUT manysuns.1.gz manysuns.bash manysuns.zsh
  COMMAND describe_commands ${CMAKE_CURRENT_SOURCE_DIR}/manysuns.1.in
  COMMAND gzip -9nf manysuns.1
  DEPENDS describe_commands manysuns.1.in)
add_custom_target(installables ALL DEPENDS manysuns manysuns.1.gz)
install(FILES ${made}/manysuns.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${made}/manysuns.bash RENAME manysuns DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

install(DIRECTORY ${source}/host/sources/model/include/ TYPE INCLUDE)
install(DIRECTORY ${source}/config/ DESTINATION ${shared}/examples PATTERN teach-defaults EXCLUDE)
install(DIRECTORY ${source}/examples ${source}/schemas DESTINATION ${shared} USE_SOURCE_PERMISSIONS
        PATTERN build EXCLUDE PATTERN __pycache__ EXCLUDE)

# The manual keeps the layout of the source, so that its links work.
install(FILES ${source}/README.md ${source}/CHANGELOG.md DESTINATION ${docs})
install(DIRECTORY ${source}/docs DESTINATION ${docs})
install(FILES ${source}/bitstreams/README.md DESTINATION ${docs}/bitstreams)
install(FILES ${source}/kernels/flash_protocol.h DESTINATION ${docs}/kernels)
foreach(folder examples schemas)
  file(CREATE_LINK ../../manysuns/${folder} ${made}/${folder} SYMBOLIC)
  install(FILES ${made}/${folder} DESTINATION ${docs})
endforeach()

install(FILES manysuns.sysusers RENAME manysuns.conf DESTINATION lib/sysusers.d)
install(FILES service.conf DESTINATION ${shared}/examples)
# The prefix is known only when installing, and Debian keeps some files in places of its own under /usr.
install(CODE "set(bin_folder [[${CMAKE_INSTALL_BINDIR}]])
              set(data_folder [[${CMAKE_INSTALL_DATADIR}]])
              set(made [[${made}]])
              include([[${CMAKE_CURRENT_SOURCE_DIR}/install_by_prefix.cmake]])")
