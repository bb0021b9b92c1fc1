#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/json.h"

namespace manysuns::spc {

struct MonitorOptions {
  std::size_t subgroup = 25;
  /// In subgroups.
  std::size_t baseline = 40;
  /// Nelson's rules from 2 to 8, on top of the defaults.
  std::vector<int> rules;
};

/// The keys of the values that the table of values has charted by default.
std::vector<std::string> default_charts();
bool is_charted_in_logarithms(std::string_view key);

/// One value's chart of means, with its S chart and EWMA. Its limits are frozen once the baseline is full.
struct Track {
  /// Of a value or an input.
  std::string key;
  /// Of the subgroup that is filling.
  std::vector<double> values;
  /// The latest subgroups, or all of the baseline while it fills.
  std::vector<double> means;
  std::vector<double> deviations;
  std::int64_t subgroups = 0;
  bool frozen = false;
  double centre = 0;
  double sigma = 0;
  double lcl = 0;
  double ucl = 0;
  double ewma = 0;
  /// The tests that fired on the last subgroup. A signal goes out only when one starts to.
  std::vector<std::string> alarms;
  /// When each of the latest `means` was complete. Those of release 0.1.0 have none.
  std::vector<std::int64_t> times_us;
};

/// Everything that a monitor knows. It is stored, so that limits and open subgroups outlive a restart.
struct MonitorState {
  std::size_t subgroup = 0;
  std::size_t baseline = 0;
  std::int64_t first_seq = 1;
  std::int64_t last_seq = 0;
  std::vector<Track> tracks;
  /// Its values are 1 for a cell that passed and 0 for one that failed.
  Track yield;
};

/// The control charts of a running line.
///
/// Values are charted for the cells that pass: one gross defect would throw a subgroup's mean, and say nothing of a
/// drift. Cells that fail go into the chart of the yield. The limits are far wider than a textbook's 3 sigma, since a
/// line makes thousands of points a shift.
class Monitor {
 public:
  Monitor(const MonitorOptions& options, std::int64_t first_seq);
  /// Goes on from `save`, with the sizes that were in force then.
  Monitor(const MonitorOptions& options, const Json& saved);

  /// From the next cell on, only these are charted. Those that were charted before keep their limits.
  void chart(const std::vector<std::string>& keys);
  /// The keys of a result that `add` reads.
  [[nodiscard]] std::vector<std::string> paths() const;
  /// Returns the signals that this result sets off.
  std::vector<Json> add(const Json& result);

  /// Goes on after this earlier cell, since the later ones are gone. Frozen limits stay, as they describe the process
  /// and not those cells; subgroups, alarms and a baseline that was still filling start again.
  void rewind(std::int64_t seq);

  [[nodiscard]] const MonitorState& state() const { return state_; }
  [[nodiscard]] Json save() const;

 private:
  void close_subgroup(Track& track, std::string_view name, std::vector<Json>& signals) const;
  void close_yield_subgroup(std::vector<Json>& signals);

  std::vector<int> rules_;
  MonitorState state_;
};

/// The yield's subgroups are this many times as large as the others, since a fraction needs more cells than a mean.
inline constexpr std::size_t kYieldSubgroupFactor = 8;

}  // namespace manysuns::spc
