find_package(Eigen3 REQUIRED)
find_package(hwy REQUIRED)

manysuns_library(analysis
  SOURCES analyzer.cpp input_checks.cpp plausibility.cpp
          numerics/local_fit.cpp numerics/pairs.cpp numerics/serial_correlation.cpp numerics/simd.cpp
          flash/flash_reader.cpp flash/flash_runs.cpp flash/junction_lag.cpp flash/reverse_current.cpp
          flash/rs_blend.cpp flash/staircases.cpp flash/stepped_curves.cpp flash/sweep_correction.cpp
          flash/sweep_gap.cpp flash/unevenness.cpp
          flash/wafer.cpp flash/warming.cpp
          curves/curve_family.cpp curves/iv_points.cpp curves/junction_curve.cpp curves/junction_law.cpp
          curves/maximum_power.cpp curves/open_circuit.cpp curves/short_circuit.cpp curves/shunt.cpp curves/stc.cpp
          curves/voc_fit.cpp
          resistance/extractor.cpp resistance/losses.cpp resistance/row_fit.cpp resistance/rs_at_mpp.cpp
          resistance/rs_split.cpp resistance/turek.cpp
          assumptions/collection.cpp assumptions/collection_fit.cpp assumptions/lamp_warming.cpp
          methods/agarwal.cpp methods/curve_fit.cpp methods/diode_fits.cpp methods/method_applier.cpp methods/methods.cpp
  PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy fmt::fmt)
# Only what is under include/ is offered to other projects.
add_library(manysuns::analysis ALIAS manysuns_analysis)
set_target_properties(manysuns_analysis PROPERTIES EXPORT_NAME analysis)
target_include_directories(manysuns_analysis PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_options(manysuns_analysis PRIVATE -fno-math-errno $<$<CONFIG:Release>:-O3>)
# SSSE3 would add a build of every loop for processors that no station has. Vectors of unknown size (SVE) cannot
# sit in arrays, and the likely ARM host has NEON only.
set_source_files_properties(numerics/pairs.cpp numerics/simd.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
