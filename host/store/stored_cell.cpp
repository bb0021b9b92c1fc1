#include "store/stored_cell.h"

#include "results/result_json.h"

namespace manysuns {

Verdict StoredCell::read_verdict() const {
  const Json json = Json::parse(verdict, nullptr, false);
  // Releases up to 0.2.0 stored no cause, so it takes the values to find one.
  const bool needs_values = outcome == Outcome::kFail && json.contains("reasons") && !json.contains("cause");
  return manysuns::read_verdict(needs_values ? Json::parse(result(), nullptr, false) : json);
}

}  // namespace manysuns
