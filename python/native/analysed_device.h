#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/reading.h"
#include "manysuns/analysis.h"
#include "support/json.h"

namespace manysuns::native {

/// The options of the analysis that Python offers.
struct AnalysisSettings {
  bool stc = false;
  std::optional<double> alpha_per_k;
  std::optional<double> epsilon_v;
  double ideality = 1;
  double lr_g = 1;
  bool correct_charge = true;

  bool operator==(const AnalysisSettings&) const = default;
};

/// What stands behind a result. Its JSON costs a good part of an analysis, so it is made only when it is asked for.
class AnalysedDevice {
 public:
  /// Any number of threads may do this at once. `origin` holds the keys that go before the analysis's.
  AnalysedDevice(Reading reading, const AnalysisSettings& settings, Json origin = {});
  /// Of a device that could not be read. `origin` says why.
  explicit AnalysedDevice(Json origin) : origin_(std::move(origin)), failed_(true) {}

  /// The same as in the JSON, for a key of the table of values that needs no JSON. Null for any other.
  [[nodiscard]] std::optional<Json> quick_value(std::string_view key) const;
  /// The points of the Rs surface are most of the JSON.
  enum class Detail : std::uint8_t { kNoLists, kNoSurface, kAll };
  /// What `analyze --json` prints.
  [[nodiscard]] Json json(Detail detail) const;
  /// Every device has the same keys here, such as "iv.voc_v", and no lists.
  [[nodiscard]] Json row() const;
  [[nodiscard]] std::string report() const;
  /// Empty where the area is not known that its amperes need.
  [[nodiscard]] RsSurface surface() const { return reading_.per_cm2 ? RsSurface() : analysis_.turek.surface; }

 private:
  Json origin_;
  bool failed_ = false;
  Reading reading_;
  AnalysisSettings settings_;
  Analysis analysis_;
};

/// Arrays are taken as they are, unless `tidy` is set or they would plainly give wrong values that way.
AnalysedDevice analyze_arrays(Measurement measurement, bool tidy, const AnalysisSettings& settings);

/// One for each device in the file, or one with the error.
std::vector<AnalysedDevice> analyze_each_in(const std::string& path, const ReadOptions& options,
                                            const AnalysisSettings& settings);

/// Throws std::invalid_argument for one that is out of range.
void check_settings(const AnalysisSettings& settings);

}  // namespace manysuns::native
