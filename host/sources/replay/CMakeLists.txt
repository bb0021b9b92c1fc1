manysuns_library(replay SOURCES replay_device.cpp stored_curves.cpp stored_flash.cpp USES analysis flash store support)
