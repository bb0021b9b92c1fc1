#pragma once

#include "line/port.h"
#include "results/history.h"

namespace manysuns {

/// Carries the store's history on with each verdict that goes out, so that no alarm waits for the disk.
class HistoryPort : public Port {
 public:
  explicit HistoryPort(History stored) : history_(std::move(stored)) {}

  void publish_verdict(const Verdict& verdict, const CellResult& /*result*/) override { history_.add(verdict); }
  [[nodiscard]] const History& history() const { return history_; }

 private:
  History history_;
};

}  // namespace manysuns
