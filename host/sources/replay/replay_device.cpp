#include "sources/replay/replay_device.h"

#include <algorithm>
#include <cstring>

#include "sources/flash/record.h"
#include "support/clock.h"
#include "support/error.h"

namespace manysuns {

ReplayDevice::ReplayDevice(const std::string& folder)
    : results_(folder, Access::kRead), flashes_(folder, Access::kRead) {
  const std::vector<std::int64_t> kept = flashes_.seqs();
  std::pair<std::string, std::string> hashes;
  results_.for_each({.from_seq = kept.empty() ? results_.last_seq() + 1 : kept.front()}, [&](const StoredCell& cell) {
    const Json details = Json::parse(cell.details);
    // A record that was not sound the first time would count towards stopping the line.
    if (!std::ranges::binary_search(kept, cell.seq) || cell.outcome == Outcome::kNotMeasured) return;
    if (details.contains("files")) return;
    const std::pair own(text_at(details, "calibration_hash"), text_at(details, "program_hash"));
    if (std::exchange(hashes, own) != own) {
      seqs_.clear();
      cell_ids_.clear();
      simulated_ = false;
    }
    seqs_.push_back(cell.seq);
    const Json verdict = Json::parse(cell.verdict);
    cell_ids_.push_back(text_at(verdict, "cell_id"));
    // The first release marked only the twin's own cells.
    simulated_ = simulated_ || verdict.value("simulated", false) || details.contains("truth");
  });
  if (seqs_.empty()) fail("{}: it holds no flash of a measured cell", folder);
  station_ = results_.settings(hashes.first);
  program_ = results_.settings(hashes.second);
}

void ReplayDevice::flash(Capture& capture) {
  const std::int64_t seq = seqs_[played_++ % seqs_.size()];
  const auto words = flashes_.find(seq);
  if (!words || words->size() > capture.words.size())
    fail("the flash of cell {} is gone from the folder that is being replayed", seq);
  std::memcpy(capture.words.data(), words->data(), std::span(*words).size_bytes());
  capture.word_count = words->size();
  capture.replayed_seq = seq;
  capture.captured_ns = monotonic_ns();
}

}  // namespace manysuns
