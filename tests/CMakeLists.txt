add_subdirectory(softcard)
