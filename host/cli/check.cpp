#include "cli/commands.h"
#include "cli/console.h"
#include "cli/control_flags.h"
#include "results/reason_json.h"
#include "results/wording.h"

namespace manysuns {
namespace {

void check_standard_cell(const ControlFlags& station) {
  const Json verdict = station.ask({{"op", "check"}}, "Keep the cell in the nest, and try again");
  const char* failure = verdict.value("measured", false) ? "is OUT OF TOLERANCE" : "was not measured";
  print(fmt::format("The standard cell {} {} (seq {}).\n", in_quotes(text_at(verdict, "cell_id")),
                    verdict.value("pass", false) ? "is within its tolerances" : failure,
                    fixed_or_dash(verdict, "seq", 0)));
  for (const Reason& reason : read_reasons(verdict)) print("  " + printable(reason_in_words(reason)) + '\n');
}

}  // namespace

void add_check(Command& program) {
  static ControlFlags station;
  Command& command = program.add("check", "Have a running station measure the standard cell that is in its nest");
  station.add(command);
  command.examples = {"manysuns check"};
  command.action = [] { check_standard_cell(station); };
}

}  // namespace manysuns
