manysuns_library(results
  SOURCES analysis_json.cpp csv.cpp diagnostics.cpp result.cpp result_json.cpp values.cpp
  USES analysis flash support)
target_compile_definitions(manysuns_results PRIVATE MANYSUNS_VERSION="${PROJECT_VERSION}")
