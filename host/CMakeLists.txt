find_package(Boost 1.74 REQUIRED)
find_package(nlohmann_json REQUIRED)


# Each folder may use only those above it.
add_subdirectory(analysis)
add_subdirectory(support)
add_subdirectory(device)
add_subdirectory(twin)
add_subdirectory(formats)
add_subdirectory(sorting)
add_subdirectory(spc)
add_subdirectory(store)
add_subdirectory(net)
add_subdirectory(line)
add_subdirectory(web)
add_subdirectory(cli)
