manysuns_library(recipes
  SOURCES boxes.cpp coverage.cpp judge.cpp recipe.cpp suggest.cpp tally.cpp
  USES analysis results support)
