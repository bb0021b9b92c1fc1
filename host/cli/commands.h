#pragma once

#include "cli/command.h"

namespace manysuns {

void add_run(const Command& program);
void add_watch(const Command& program);
void add_analyze(const Command& program);
void add_methods(const Command& program);
void add_simulate(const Command& program);
void add_calibrate(const Command& program);
void add_devices(const Command& program);
void add_recipe(const Command& program);
void add_export(const Command& program);
void add_resort(const Command& program);
void add_spc(const Command& program);
void add_gauge(const Command& program);
void add_defaults(const Command& program);
void add_keys(const Command& program);
void add_bench(const Command& program);

}  // namespace manysuns
