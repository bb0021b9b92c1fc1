// libFuzzer's entry for every parser that the project wrote. ci/fuzz builds and runs it.
// Each input goes to all of them: a file's content decides which reader takes it.
#include <cstdint>
#include <string>

#include "device/program.h"
#include "formats/analysis_json.h"
#include "formats/reading.h"
#include "line/control.h"
#include "manysuns/analyzer.h"
#include "net/mqtt.h"
#include "sorting/recipe.h"
#include "support/clock.h"
#include "support/error.h"

namespace {

template <class Action>
void allow_refusal(const Action& action) {
  try {
    action();
  } catch (const manysuns::Error&) {  // NOLINT(bugprone-empty-catch): a clear refusal is right. All else is a finding.
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace manysuns;  // NOLINT(google-build-using-namespace)
  const std::string bytes(data, data + size);
  allow_refusal([&] {
    const Reading reading = read_device(1, [&](std::size_t) { return source_from_bytes(bytes, "input"); }, {});
    Analysis analysis;
    Analyzer({.stc = StcOptions{}}).analyze(reading.measurement, analysis);
  });
  allow_refusal([&] { read_recipe({"recipe", bytes}, analysis_value_names()); });
  allow_refusal([&] { compile_program({"program", bytes}, read_station({"station", ""})); });
  allow_refusal([&] { read_station({"station", bytes}); });
  allow_refusal([&] { Broker::from_url(bytes); });
  parse_request(bytes);
  parse_rfc3339(bytes);
  return 0;
}
