#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>

#include "files/reading.h"
#include "manysuns/analysis.h"
#include "store/result_store.h"

namespace manysuns {

/// Where a file leaves its units to a guess, only the files before it can show that the tester has changed them. Files
/// with another ending may be of another instrument, so each ending has its own scale.
class ScaleGuard {
 public:
  /// Goes on from the latest stored cells that were read with the flags of this hash.
  ScaleGuard(ResultStore& store, const std::string& settings_hash);

  /// What puts the cell in doubt, if its Isc or Voc is far from that of all recent cells. Otherwise it joins them, if
  /// it is `trusted`.
  std::optional<Diagnostic> check(const std::string& file, const GuessedUnits& guessed, const IvPoints& iv,
                                  bool trusted);

 private:
  struct Size {
    double isc_a = 0;
    double voc_v = 0;
  };

  void remember(const std::string& file, const Size& size);

  std::map<std::string, std::deque<Size>> by_ending_;
};

}  // namespace manysuns
