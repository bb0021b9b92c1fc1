#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "manysuns/analysis.h"

namespace manysuns {

/// Fits a diode model to one lit curve, by least squares on the current.
///
/// Each trial solves the model's implicit equation by Newton's method, with the diode's current counted from its
/// value at Voc. So there is no Lambert W to overflow, and Rs may be zero or negative.
class CurveFitter {
 public:
  /// `iv` needs all its points.
  void load(std::span<const double> voltage_v, std::span<const double> current_a, const IvPoints& iv, double thermal_v);

  /// Empty where the fit does not settle.
  std::optional<SingleDiode> fit_single_diode();
  std::optional<TwoDiode> fit_two_diode();

 private:
  enum class Model : std::uint8_t { kSingle, kTwo };
  /// In units of Isc and Voc: the photocurrent, the log of the first diode's current at Voc, a shape, Rs and 1/Rp.
  /// The shape is ln(n) for one diode, and the second diode's current at Voc for two.
  using Parameters = std::array<double, 5>;
  struct Normal;

  void choose_points(std::size_t most);
  [[nodiscard]] Parameters first_guess() const;
  [[nodiscard]] std::optional<Parameters> guess_with_shunt() const;
  /// Returns the sum of squared residuals, and fills `normal`.
  double evaluate(Model model, const Parameters& p, Normal& normal);
  std::optional<double> minimise(Model model, Parameters& p);
  std::optional<double> fit(Model model, Parameters& p);

  std::span<const double> voltage_v_;
  std::span<const double> current_a_;
  IvPoints iv_;
  /// Voc over the thermal voltage.
  double steepness_ = 0;
  // The chosen points, in units of Voc and Isc.
  std::vector<double> v_;
  std::vector<double> i_;
  std::vector<double> model_i_;
  /// Junction voltage less Voc, and its exponential.
  std::vector<double> above_voc_;
  std::vector<double> growth_;
};

}  // namespace manysuns
