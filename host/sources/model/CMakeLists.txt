manysuns_library(model
  SOURCES model_device.cpp
  USES flash kernels support
  PRIVATE ${CMAKE_DL_LIBS})
target_include_directories(manysuns_model PUBLIC include)
