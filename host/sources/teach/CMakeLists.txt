manysuns_library(teach
  SOURCES cell_survey.cpp front_end_survey.cpp layouts.cpp program_plan.cpp step_response.cpp sweep_plan.cpp
          teach.cpp trial.cpp
  USES analysis flash kernels support)
