manysuns_library(results
  SOURCES analysis_json.cpp cause.cpp csv.cpp diagnostics.cpp event.cpp history.cpp reason_json.cpp result.cpp
          result_json.cpp values.cpp wording.cpp
  USES analysis support)
target_compile_definitions(manysuns_results PRIVATE MANYSUNS_VERSION="${PROJECT_VERSION}")
