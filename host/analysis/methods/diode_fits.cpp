#include "analysis/methods/diode_fits.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "analysis/diagnose.h"
#include "analysis/numerics/simd.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// Dark points count as free of Rs up to this fraction of Isc.
constexpr double kLowCurrent = 0.02;
/// Beyond this many thermal voltages at Voc, the device has more cells in series than was said.
constexpr double kMostSteepness = 150;

/// Inverts the two-diode law. The diodes are a parabola in exp(V/2Vt), and the small shunt current is iterated.
double junction_voltage(const TwoDiode& law, double junction_a, double thermal_v) {
  double voltage_v = 0;
  for (int round = 0; round < 3; ++round) {
    const double diodes_a =
        std::max(junction_a - (law.rp_ohm ? voltage_v / *law.rp_ohm : 0), 0.0) + law.i01_a + law.i02_a;
    voltage_v =
        2 * thermal_v * std::log(2 * diodes_a / (law.i02_a + std::sqrt(square(law.i02_a) + 4 * law.i01_a * diodes_a)));
  }
  return voltage_v;
}

void find_dark_rs(const PreparedCurve& dark, const TwoDiode& law, double isc_a, double thermal_v,
                  std::vector<DarkRsPoint>& points) {
  double next_a = std::max(0.1 * isc_a, law.rp_ohm ? 10 * dark.voltage_v.back() / *law.rp_ohm : 0);
  for (std::size_t i = 0; i < dark.voltage_v.size(); ++i) {
    const double junction_a = -dark.current_a[i];
    if (junction_a < next_a) continue;
    next_a = 1.02 * junction_a;
    points.push_back({junction_a, (dark.voltage_v[i] - junction_voltage(law, junction_a, thermal_v)) / junction_a});
  }
}

}  // namespace

void DiodeFitter::add_point(double junction_v, double junction_a, double sigma_a) {
  junction_v_.push_back(junction_v);
  junction_a_.push_back(junction_a);
  sigma_a_.push_back(sigma_a);
}

// Open-circuit points and the foot of the dark curve hardly feel Rs, and on them the model is linear in I01, I02 and
// 1/Rp.
std::optional<TwoDiode> DiodeFitter::fit_junction(const Evidence& evidence, const Analysis& result) {
  const RsSurface& surface = result.turek.surface;
  if (surface.junction_a.empty()) return std::nullopt;
  const double top_v = surface.junction_v.back();
  const double top_a = surface.junction_a.back();
  if (top_v > kMostSteepness * evidence.thermal_v) return std::nullopt;
  for (auto* values : {&junction_v_, &junction_a_, &sigma_a_}) values->clear();
  // Each kind of point gets the same weight in all, however many there are of it.
  const double each_open = std::sqrt(static_cast<double>(surface.junction_a.size()));
  for (std::size_t k = 0; k < surface.junction_a.size(); ++k) {
    add_point(surface.junction_v[k], surface.junction_a[k], 0.01 * each_open * surface.junction_a[k]);
  }
  const PreparedCurve* dark = evidence.curves.dark();
  if (dark != nullptr) {
    const double most_a = kLowCurrent * result.iv.isc_a.value_or(top_a);
    const double noise_a2 = dark->short_circuit ? dark->short_circuit->noise_a2 : 0;
    const double rs_ohm = std::max(result.turek.rs_mpp_ohm.value_or(0), 0.0);
    const double each_dark = std::sqrt(static_cast<double>(dark->voltage_v.size()) / 2);
    for (std::size_t i = 0; i < dark->voltage_v.size(); ++i) {
      const double junction_a = -dark->current_a[i];
      if (dark->voltage_v[i] < 0.25 * top_v || junction_a <= 0 || junction_a > most_a) continue;
      add_point(dark->voltage_v[i] - junction_a * rs_ohm, junction_a,
                std::sqrt(square(0.01 * each_dark * junction_a) + noise_a2));
    }
  }
  const bool has_foot = junction_v_.size() >= surface.junction_a.size() + 3;
  if (!has_foot && (surface.junction_a.size() < 3 || top_a < 4 * surface.junction_a.front())) return std::nullopt;

  // Each term is scaled to 1 at the top point.
  const double top_growth = std::exp(top_v / (2 * evidence.thermal_v));
  const Eigen::Vector3d scale(1 / square(top_growth), 1 / top_growth, 1 / top_v);
  growth_.resize(junction_v_.size());
  simd::scaled_exp(1 / (2 * evidence.thermal_v), junction_v_, growth_);
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Zero();
  Eigen::Vector3d target = Eigen::Vector3d::Zero();
  // Without the foot of a dark curve, the slope at short circuit knows the shunt better than these points do.
  const double known_shunt_s = !has_foot && result.turek.rp_ohm ? 1 / *result.turek.rp_ohm : 0;
  for (std::size_t i = 0; i < growth_.size(); ++i) {
    const Eigen::Vector3d row =
        Eigen::Vector3d(square(growth_[i]) - 1, growth_[i] - 1, junction_v_[i]).cwiseProduct(scale) / sigma_a_[i];
    matrix.noalias() += row * row.transpose();
    target += row * (junction_a_[i] - known_shunt_s * junction_v_[i]) / sigma_a_[i];
  }
  // The best fit with no negative term is the best of the fits that leave out the second diode, the shunt or both.
  std::optional<Eigen::Vector3d> best;
  for (const Eigen::Vector3d& used : {Eigen::Vector3d(1, 1, 1), {1, 0, 1}, {1, 1, 0}, {1, 0, 0}}) {
    if (!has_foot && used[2] > 0) continue;
    Eigen::Matrix3d part = used.asDiagonal() * matrix * used.asDiagonal();
    part.diagonal() += Eigen::Vector3d::Ones() - used;
    const Eigen::Vector3d terms = part.ldlt().solve(used.cwiseProduct(target));
    if (terms[0] > 0 && terms.minCoeff() >= 0 && (!best || terms.dot(target) > best->dot(target))) best = terms;
  }
  if (!best) return std::nullopt;
  const Eigen::Vector3d terms = best->cwiseProduct(scale);
  const double shunt_s = terms[2] + known_shunt_s;
  return TwoDiode{terms[0], terms[1], shunt_s * top_v > 1e-9 * top_a ? std::optional(1 / shunt_s) : std::nullopt};
}

void DiodeFitter::fit(const Evidence& evidence, Analysis& result) {
  Diagnostics& diagnostics = result.diagnostics;
  const PreparedCurve* curve = evidence.curves.nearest_one_sun();
  const bool whole_curve = curve != nullptr && result.iv.ff;
  const bool too_steep = result.iv.voc_v > kMostSteepness * evidence.thermal_v;
  if (too_steep) {
    diagnose(diagnostics, kinds::kVoltageTooHigh, *result.iv.voc_v, evidence.measurement.cells_in_series,
             evidence.measurement.cells_in_series == 1 ? "" : "s");
  }
  if (whole_curve) {
    curve_fitter_.load(curve->voltage_v, curve->current_a, result.iv, evidence.thermal_v);
    result.single_diode = curve_fitter_.fit_single_diode();
  }
  if (!result.single_diode) {
    diagnose(diagnostics, whole_curve ? kinds::kSingleDiodeUnsettled : kinds::kSingleDiodeNeedsCurve);
  } else if (result.single_diode->rs_ohm < -1e-6 * *result.iv.voc_v / *result.iv.isc_a) {
    diagnose(result.diagnostics, kinds::kSingleDiodeNegativeRs);
  }

  result.two_diode = fit_junction(evidence, result);
  if (const PreparedCurve* dark = evidence.curves.dark(); result.two_diode && dark != nullptr) {
    const double isc_a = result.iv.isc_a.value_or(result.turek.surface.junction_a.back());
    find_dark_rs(*dark, *result.two_diode, isc_a, evidence.thermal_v, result.dark_rs);
  }
  if (!result.two_diode && whole_curve && !too_steep) result.two_diode = curve_fitter_.fit_two_diode();
  if (!result.two_diode) {
    diagnose(diagnostics, kinds::kNoTwoDiode);
  }
  if ((result.single_diode && !result.single_diode->rp_ohm) || (result.two_diode && !result.two_diode->rp_ohm)) {
    diagnose(result.diagnostics, kinds::kFitWithoutShunt);
  }
}

}  // namespace manysuns
