#include "cli/commands.h"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): run_program catches them.

  using namespace manysuns;  // NOLINT(google-build-using-namespace)
  return run_program(argc, argv, [](const Command& program) {
    for (const auto add : {add_run, add_watch, add_analyze, add_methods, add_simulate, add_calibrate, add_devices,
                           add_recipe, add_export, add_resort, add_spc, add_gauge, add_defaults, add_keys, add_bench}) {
      add(program);
    }
  });
}
