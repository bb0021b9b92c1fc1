#include "sources/replay/stored_flash.h"

#include "sources/flash/measurement_checks.h"
#include "sources/flash/setup.h"
#include "sources/replay/stored_curves.h"
#include "store/flash_store.h"
#include "store/result_store.h"
#include "support/error.h"

namespace manysuns {

StoredFlash load_stored_flash(const std::string& folder, std::int64_t seq) {
  ResultStore results(folder, Access::kRead);
  Json details;
  results.for_each({.from_seq = seq, .to_seq = seq, .with_checks = true},
                   [&](const StoredCell& cell) { details = Json::parse(cell.details); });
  if (details.is_null()) fail("{}: there is no cell {}; the last is {}", folder, seq, results.last_seq());
  const auto words = FlashStore(folder, Access::kRead).find(seq);
  if (!words) fail("{}: the flash of cell {} is not kept; --flash-cap-mb sets how many are", folder, seq);
  if (is_curves_record(*words)) return read_curves_record(*words);

  const Setup setup(results.settings(text_at(details, "calibration_hash")),
                    results.settings(text_at(details, "program_hash")));
  StoredFlash flash{.stc = setup.program.cell.stc};
  auto fault = RecordChecker(setup.program).check({.words = *words, .word_count = words->size()});
  if (!fault) {
    const Record record(*words);
    decode_record(record, setup.program, setup.station, flash.measurement);
    fault = check_measurement(record, flash.measurement.flash, setup.program, setup.station);
  }
  if (fault) fail("{}: cell {} was not measured: {}", folder, seq, fault->detail);
  return flash;
}

}  // namespace manysuns
