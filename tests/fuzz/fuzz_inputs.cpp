// libFuzzer's entry for the parsers of settings and requests. ci/fuzz builds and runs it.
// Each input goes to all of them.
#include <cstdint>
#include <string>

#include "ports/request_json.h"
#include "ports/sockets/mqtt.h"
#include "quality/recipes/recipe.h"
#include "sources/flash/program.h"
#include "support/clock.h"
#include "tests/fuzz/refusal.h"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace manysuns;  // NOLINT(google-build-using-namespace)
  const std::string bytes(data, data + size);
  using fuzz::allow_refusal;
  allow_refusal([&] { read_recipe({"recipe", bytes}); });
  allow_refusal([&] { compile_program({"program", bytes}, read_station({"station", ""})); });
  allow_refusal([&] { read_station({"station", bytes}); });
  allow_refusal([&] { Broker::from_url(bytes); });
  parse_request(bytes);
  parse_rfc3339(bytes);
  return 0;
}
