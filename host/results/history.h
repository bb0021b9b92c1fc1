#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "results/verdict.h"

namespace manysuns {

/// Cells in a row that have something in common.
struct CellRun {
  std::int64_t first_seq = 0;
  std::int64_t cells = 0;

  bool operator==(const CellRun&) const = default;
};
using CellRuns = std::map<std::string, CellRun>;

/// Both ends belong to it.
struct SeqSpan {
  std::int64_t from_seq = 0;
  std::int64_t to_seq = 0;

  bool operator==(const SeqSpan&) const = default;
};

/// What the verdicts so far add up to, for the alarms. The running station and the store feed the same verdicts to one
/// of these each, and the store saves its own with the cells. So it is the same after a kill, in a backup, and when
/// the cap has removed the cells that began it.
struct History {
  /// In order of seq. A check is no part of a run, and a cell that goes to re-test ends no run of rejects.
  void add(const Verdict& verdict);
  /// The cells of one product between its last good check and `check_seq`.
  [[nodiscard]] std::vector<SeqSpan> unchecked_before(const std::string& of_product, std::int64_t check_seq) const;

  [[nodiscard]] std::string save() const;
  static History load(const std::string& saved);
  bool operator==(const History&) const = default;

  CellRun not_measured;
  std::string last_fault_detail;
  /// Rejects, by the name of their cause and by each value at fault.
  CellRuns causes;
  CellRuns broken_limits;
  /// Cells for re-test, by each value that was missing or in doubt.
  CellRuns lacking_values;

  /// Of the last verdict.
  std::string product;
  /// By product: its cells since its last good check. A span that is still growing has a `to_seq` of zero.
  std::map<std::string, std::vector<SeqSpan>> unchecked;
};

}  // namespace manysuns
