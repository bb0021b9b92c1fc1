#pragma once

#include <optional>
#include <string>

#include "sources/teach/teach_context.h"

namespace manysuns {

/// One value over several flashes.
class Repeats {
 public:
  void add(double value) { values_.push_back(value); }
  [[nodiscard]] int count() const { return static_cast<int>(values_.size()); }
  [[nodiscard]] double mean() const;
  /// The standard deviation as a fraction of the mean. It needs two values.
  [[nodiscard]] double spread() const;

 private:
  std::vector<double> values_;
};

/// What a program gave on the sample cell. The values of the curve are corrected to 25 °C, since flashes warm the cell.
struct Trial {
  Repeats pmp_w;
  Repeats ff;
  Repeats rs_ohm;
  /// The largest correction for stored charge, as a fraction of Pmp.
  double correction = 0;
  double longest_ms = 0;
  /// Why a flash gave no whole result. No more flashes follow it.
  std::optional<std::string> failure;
};

/// Each flash is checked and analysed as the line would.
Trial try_program(TeachContext& context, const SettingsText& text, int flashes);

}  // namespace manysuns
