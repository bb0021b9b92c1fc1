# Synthesises the flash kernel, for the reports on timing and area, and simulates it in a closed loop.
# From an empty folder:  vitis-run --mode hls --tcl PATH/TO/hls/synthesise.tcl
# Vitis has never run this script. bitstreams/ builds the xclbin, and does not need it.
set root [file normalize [file join [file dirname [info script]] ..]]
set flags "-std=c++14 -I$root"

proc open_top {top source} {
    global root flags
    open_component -reset $top -flow_target vitis
    set_top $top
    add_files $root/$source -cflags $flags
    add_files $root/kernels/flash_engine.cpp -cflags $flags
    set_part xck26-sfvc784-2LV-c
    create_clock -period 5
}

open_top flash_v1 kernels/flash_kernel.cpp
csynth_design

open_top closed_loop tests/testbench/closed_loop.cpp
add_files -tb $root/tests/testbench/flash_testbench.cpp -cflags "$flags -Wno-unknown-pragmas"
csim_design
csynth_design
cosim_design
exit
