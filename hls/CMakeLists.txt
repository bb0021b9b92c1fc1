add_library(manysuns_hls INTERFACE)
target_include_directories(manysuns_hls INTERFACE ${PROJECT_SOURCE_DIR})
# Only Vitis knows the HLS pragmas, and only it reads the labels on loops.
target_compile_options(manysuns_hls INTERFACE -Wno-unknown-pragmas -Wno-unused-label)
