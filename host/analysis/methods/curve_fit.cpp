#include "analysis/methods/curve_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <tuple>

#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

using Vector5 = Eigen::Matrix<double, 5, 1>;
using Matrix5 = Eigen::Matrix<double, 5, 5>;

enum Parameter : std::uint8_t { kLight, kLogDiode, kShape, kSeries, kShunt };

// The fit keeps to the power quadrant and a margin around it: breakdown and high injection are no part of the models.
constexpr double kLowestVoltage = -0.4;
constexpr double kLowestCurrent = -0.3;
constexpr std::size_t kRoughPoints = 32;
constexpr std::size_t kMostPoints = 2000;

}  // namespace

struct CurveFitter::Normal {
  Matrix5 matrix = Matrix5::Zero();
  Vector5 gradient = Vector5::Zero();
};

void CurveFitter::load(std::span<const double> voltage_v, std::span<const double> current_a, const IvPoints& iv,
                       double thermal_v) {
  iv_ = iv;
  steepness_ = *iv.voc_v / thermal_v;
  const auto first =
      static_cast<std::size_t>(std::ranges::lower_bound(voltage_v, kLowestVoltage * *iv.voc_v) - voltage_v.begin());
  std::size_t end = voltage_v.size();
  while (end > first && current_a[end - 1] < kLowestCurrent * *iv.isc_a) --end;
  voltage_v_ = voltage_v.subspan(first, end - first);
  current_a_ = current_a.subspan(first, end - first);
}

void CurveFitter::choose_points(std::size_t most) {
  const std::size_t stride = (voltage_v_.size() + most - 1) / most;
  v_.clear();
  i_.clear();
  for (std::size_t k = (voltage_v_.size() - 1) % stride; k < voltage_v_.size(); k += stride) {
    v_.push_back(voltage_v_[k] / *iv_.voc_v);
    i_.push_back(current_a_[k] / *iv_.isc_a);
  }
  above_voc_.resize(v_.size());
  growth_.resize(v_.size());
}

// From the three characteristic points, by Picciano's method, with no shunt.
CurveFitter::Parameters CurveFitter::first_guess() const {
  const double vmp = *iv_.vmp_v / *iv_.voc_v;
  const double imp = std::min(*iv_.imp_a / *iv_.isc_a, 0.99);
  const double lambda = std::log(1 - imp);
  const double series =
      std::clamp(((1 - imp) * lambda * vmp / imp + 1 - vmp) / (imp + (1 - imp) * lambda), 0.0, 0.9 * (1 - vmp));
  const double ideality = steepness_ * (vmp + imp * series - 1) / lambda;
  return {1, 0, std::log(std::clamp(ideality, 0.5, 1e4)), series, 0};
}

// A strong shunt looks like a poor diode to Picciano's method, and from there the fit runs to a negative Rs. So this
// starts from the slope of the curve's lower half, and a diode through the maximum power point and Voc.
std::optional<CurveFitter::Parameters> CurveFitter::guess_with_shunt() const {
  constexpr double kLeastShunt = 0.02;
  constexpr double kMostShunt = 0.95;
  const auto count =
      static_cast<std::size_t>(std::ranges::lower_bound(voltage_v_, *iv_.vmp_v / 2) - voltage_v_.begin());
  if (count < 2) return std::nullopt;
  const LocalFit line(voltage_v_.first(count), current_a_.first(count), 1);
  const double shunt = std::min(-line.polynomial(line.top_degree()).slope(0) * *iv_.voc_v / *iv_.isc_a, kMostShunt);
  if (!(shunt > kLeastShunt)) return std::nullopt;
  const double vmp = *iv_.vmp_v / *iv_.voc_v;
  const double imp = *iv_.imp_a / *iv_.isc_a;
  const double series = (1 - vmp) / 10;
  const double diode_at_mpp = std::clamp((1 - shunt * vmp - imp) / (1 - shunt), 0.01, 0.5);
  const double ideality = steepness_ * (vmp + imp * series - 1) / std::log(diode_at_mpp);
  return Parameters{1 + shunt * series, std::log(1 - shunt), std::log(std::clamp(ideality, 0.5, 1e4)), series, shunt};
}

double CurveFitter::evaluate(Model model, const Parameters& p, Normal& normal) {
  const bool two = model == Model::kTwo;
  const double rate = two ? steepness_ / 2 : steepness_ * std::exp(-p[kShape]);
  const double at_zero = std::exp(-rate);
  const double first = std::exp(p[kLogDiode]);
  const double second = two ? p[kShape] : 0;
  struct Junction {
    double first_current;
    double mismatch;
    double conductance;
  };
  const auto junction = [&](std::size_t k) {
    const double growth = growth_[k];
    const double first_current = first * (two ? square(growth) - square(at_zero) : growth - at_zero);
    return Junction{
        first_current,
        p[kLight] - first_current - second * (growth - at_zero) - p[kShunt] * (above_voc_[k] + 1) - model_i_[k],
        rate * growth * (first * (two ? 2 * growth : 1) + second) + p[kShunt]};
  };

  // Newton's method starts from the measured current, which is near the answer wherever the fit is any good.
  model_i_ = i_;
  for (int round = 0;; ++round) {
    for (std::size_t k = 0; k < v_.size(); ++k) above_voc_[k] = v_[k] + model_i_[k] * p[kSeries] - 1;
    simd::scaled_exp(rate, above_voc_, growth_);
    double largest = 0;
    for (std::size_t k = 0; k < v_.size(); ++k) {
      const Junction j = junction(k);
      const double step = j.mismatch / (1 + j.conductance * p[kSeries]);
      model_i_[k] += step;
      largest = std::max(largest, std::abs(step));
    }
    if (largest * std::abs(rate * p[kSeries]) < 1e-5) break;
    if (round == 30 || !std::isfinite(largest)) return HUGE_VAL;
  }

  normal = {};
  double cost = 0;
  for (std::size_t k = 0; k < v_.size(); ++k) {
    const Junction j = junction(k);
    const double feedback = 1 + j.conductance * p[kSeries];
    if (!(feedback > 0.05)) return HUGE_VAL;
    const double by_shape = two ? at_zero - growth_[k] : first * rate * (above_voc_[k] * growth_[k] + at_zero);
    const Vector5 row =
        Vector5(1, -j.first_current, by_shape, -j.conductance * model_i_[k], -above_voc_[k] - 1) / feedback;
    const double residual = i_[k] - model_i_[k];
    normal.matrix.noalias() += row * row.transpose();
    normal.gradient += residual * row;
    cost += square(residual);
  }
  return std::isfinite(cost) ? cost : HUGE_VAL;
}

// Levenberg and Marquardt's method. The shunt and the second diode stay at zero where they would go negative.
std::optional<double> CurveFitter::minimise(Model model, Parameters& p) {
  constexpr int kMostTrials = 200;
  const auto bounded = [&](int k) { return k == kShunt || (k == kShape && model == Model::kTwo); };
  Normal normal;
  Normal next_normal;
  double cost = evaluate(model, p, normal);
  double damping = 1e-6;
  for (int trial = 0; trial < kMostTrials && std::isfinite(cost); ++trial) {
    Matrix5 matrix = normal.matrix;
    Vector5 gradient = normal.gradient;
    matrix.diagonal() *= 1 + damping;
    Vector5 step = matrix.ldlt().solve(gradient);
    for (const int k : {kShunt, kShape, kShunt}) {
      if (!bounded(k) || p[k] + step[k] >= 0) continue;
      // Move this one to its bound, and solve for the others.
      gradient += p[k] * matrix.col(k);
      matrix.row(k).setZero();
      matrix.col(k).setZero();
      matrix(k, k) = 1;
      gradient[k] = -p[k];
      step = matrix.ldlt().solve(gradient);
    }
    const double promised = step.dot(2 * normal.gradient - normal.matrix * step);
    if (promised < 1e-7 * cost + 1e-22) return cost;

    Parameters next = p;
    for (int k = 0; k < 5; ++k) next[k] = bounded(k) ? std::max(p[k] + step[k], 0.0) : p[k] + step[k];
    const double next_cost = evaluate(model, next, next_normal);
    if (next_cost < cost) {
      p = next;
      cost = next_cost;
      normal = next_normal;
      damping /= 10;
    } else {
      damping = std::max(10 * damping, 1e-5);
    }
  }
  return std::nullopt;
}

/// Returns the root mean square of the residuals. Most rounds are spent on a few points.
std::optional<double> CurveFitter::fit(Model model, Parameters& p) {
  if (voltage_v_.size() < 6) return std::nullopt;
  if (voltage_v_.size() > 2 * kRoughPoints) {
    choose_points(kRoughPoints);
    if (Parameters rough = p; minimise(model, rough)) p = rough;
  }
  choose_points(kMostPoints);
  const auto cost = minimise(model, p);
  return cost ? std::optional(*iv_.isc_a * std::sqrt(*cost / static_cast<double>(v_.size()))) : std::nullopt;
}

namespace {

std::optional<double> shunt_ohm(double conductance, const IvPoints& iv) {
  return conductance > 1e-9 ? std::optional(*iv.voc_v / *iv.isc_a / conductance) : std::nullopt;
}

}  // namespace

std::optional<SingleDiode> CurveFitter::fit_single_diode() {
  Parameters p = first_guess();
  auto rmse_a = fit(Model::kSingle, p);
  if (auto other = !rmse_a || p[kSeries] < 0 ? guess_with_shunt() : std::nullopt) {
    const auto other_a = fit(Model::kSingle, *other);
    if (other_a && !(rmse_a && *rmse_a <= *other_a)) std::tie(rmse_a, p) = std::pair(other_a, *other);
  }
  const double n = std::exp(p[kShape]);
  if (!rmse_a || !std::isfinite(n)) return std::nullopt;
  const double isc_a = *iv_.isc_a;
  return SingleDiode{isc_a * p[kLight],
                     isc_a * std::exp(p[kLogDiode] - steepness_ / n),
                     n,
                     p[kSeries] * *iv_.voc_v / isc_a,
                     shunt_ohm(p[kShunt], iv_),
                     *rmse_a};
}

std::optional<TwoDiode> CurveFitter::fit_two_diode() {
  Parameters p = first_guess();
  p[kLogDiode] = std::log(0.9);
  p[kShape] = 0.1;
  if (!fit(Model::kTwo, p)) return std::nullopt;
  const double isc_a = *iv_.isc_a;
  return TwoDiode{isc_a * std::exp(p[kLogDiode] - steepness_), isc_a * p[kShape] * std::exp(-steepness_ / 2),
                  shunt_ohm(p[kShunt], iv_)};
}

}  // namespace manysuns
