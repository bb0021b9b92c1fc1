# Simulates, synthesises and co-simulates the flash kernel, for the reports on timing and area.
# From an empty folder:  vitis_hls -f PATH/TO/hls/synthesise.tcl
# This script has not been run: the project has no Vitis. bitstreams/ builds the xclbin, and does not need it.
set root [file normalize [file join [file dirname [info script]] ..]]
set flags "-std=c++14 -I$root"

open_project -reset flash_hls
set_top flash_v1
foreach source {flash_kernel.cpp flash_engine.cpp} {
  add_files $root/kernels/$source -cflags $flags
}
add_files -tb $root/hls/flash_testbench.cpp -cflags "$flags -Wno-unknown-pragmas"

open_solution -reset -flow_target vitis kr260
set_part xck26-sfvc784-2LV-c
create_clock -period 5

csim_design
csynth_design
cosim_design
exit
