#include "analysis/methods/method_applier.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "analysis/curves/iv_points.h"
#include "analysis/methods/agarwal.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// ∫V dI from 0 to Imp, by Gauss's rule in ln(Isc − I), in which the curve is smooth however sparse it is.
std::optional<double> area_to_mpp(const LitCurve& c) {
  constexpr std::array<std::pair<double, double>, 5> kNodes{{{0.046910077030668, 0.118463442528095},
                                                             {0.230765344947158, 0.239314335249683},
                                                             {0.5, 0.284444444444444},
                                                             {0.769234655052842, 0.239314335249683},
                                                             {0.953089922969332, 0.118463442528095}}};
  // Only the part above Vmp is integrated, which keeps the rule's own error small.
  double above = 0;
  for (const auto& [place, weight] : kNodes) {
    const double junction_a = c.isc * std::exp(place * c.lambda);
    const auto voltage = c.curve->junction.voltage_at(c.isc - junction_a, 0.1);
    if (!voltage) return std::nullopt;
    above -= c.lambda * weight * junction_a * (voltage->value - c.vmp);
  }
  return above + c.vmp * c.imp;
}

/// ∫(I − Imp) dV from 0 to Vmp: the trapezoid rule, corrected for its error at the curved end.
std::optional<double> area_beyond_mpp(const LitCurve& c) {
  double area = 0;
  double last_v = 0;
  double last_a = c.isc;
  double step_v = 0;
  std::size_t points = 0;
  for (std::size_t i = 0; i < c.curve->voltage_v.size() && c.curve->voltage_v[i] < c.vmp; ++i) {
    if (c.curve->voltage_v[i] <= 0) continue;
    step_v = c.curve->voltage_v[i] - last_v;
    area += step_v * ((last_a + c.curve->current_a[i]) / 2 - c.imp);
    last_v = c.curve->voltage_v[i];
    last_a = c.curve->current_a[i];
    ++points;
  }
  if (points < 8) return std::nullopt;
  return area + (c.vmp - last_v) * (last_a - c.imp) / 2 + square(step_v) / (12 * c.r);
}

std::optional<LitCurve> to_symbols(const PreparedCurve& curve, const IvPoints& iv) {
  if (!iv.ff || !(*iv.imp_a < *iv.isc_a)) return std::nullopt;
  LitCurve c{.curve = &curve, .isc = *iv.isc_a, .voc = *iv.voc_v, .imp = *iv.imp_a, .vmp = *iv.vmp_v};
  c.ia = c.isc - c.imp;
  c.lambda = std::log(c.ia / c.isc);
  c.r = c.vmp / c.imp;
  const auto beyond = area_beyond_mpp(c);
  c.area_to_mpp = beyond ? area_to_mpp(c) : std::nullopt;
  if (c.area_to_mpp) c.x = c.voc - (*c.area_to_mpp + *beyond) / c.isc;
  return c;
}

/// The curve nearest half of `isc_a`, among those that differ from it by a tenth or more.
const PreparedCurve* second_curve(const CurveFamily& family, double isc_a) {
  const PreparedCurve* best = nullptr;
  const auto distance = [&](const PreparedCurve& curve) { return std::abs(curve.junction.isc_a() - isc_a / 2); };
  for (const PreparedCurve& curve : family.curves()) {
    if (!curve.voc_v || std::abs(curve.junction.isc_a() - isc_a) < 0.1 * isc_a) continue;
    if (best == nullptr || distance(curve) < distance(*best)) best = &curve;
  }
  return best;
}

Drops drops_between_curves(const LitCurve& lit, const PreparedCurve* dark, const JunctionLaw& junction_law) {
  const auto from_dark = [&](double forward_a, double voltage_v) {
    const auto dark_v = dark != nullptr ? dark->junction.voltage_at(-forward_a) : std::nullopt;
    return dark_v ? std::optional(dark_v->value - voltage_v) : std::nullopt;
  };
  const auto open_v = junction_law.voltage_at(lit.ia);
  return {open_v ? std::optional(*open_v - lit.vmp) : std::nullopt, from_dark(lit.ia, lit.vmp),
          from_dark(lit.isc, lit.voc)};
}

}  // namespace

std::optional<LitCurve> MethodApplier::describe(const PreparedCurve* curve) {
  ignored_.clear();
  return curve != nullptr ? to_symbols(*curve, find_iv_points(*curve, 1, scratch_, ignored_).iv) : std::nullopt;
}

void MethodApplier::collect_resistor_curves(const Measurement& measurement) {
  resistor_family_.clear();
  resistors_ohm_.clear();
  with_resistor_.clear();
  for (const Curve& curve : measurement.curves) {
    if (curve.external_ohm == 0) continue;
    resistor_family_.add(curve.suns, curve.voltage_v, curve.current_a);
    resistors_ohm_.resize(resistor_family_.curves().size(), curve.external_ohm);
  }
  resistor_family_.prepare(false);
  for (std::size_t i = 0; i < resistors_ohm_.size(); ++i) {
    if (auto curve = describe(&resistor_family_.curves()[i])) {
      curve->external_ohm = resistors_ohm_[i];
      with_resistor_.push_back(*curve);
    }
  }
}

void MethodApplier::collect_shifted_points(const CurveFamily& family, double junction_a) {
  by_isc_.clear();
  for (const PreparedCurve& curve : family.curves()) {
    if (curve.junction.usable() && curve.junction.isc_a() > junction_a) by_isc_.push_back(&curve);
  }
  std::ranges::sort(by_isc_, {}, [](const PreparedCurve* curve) { return curve->junction.isc_a(); });
  for (const PreparedCurve* curve : by_isc_) {
    const double isc_a = curve->junction.isc_a();
    // A repeat of one intensity would divide noise by nothing.
    if (!shifted_isc_a_.empty() && isc_a < 1.01 * shifted_isc_a_.back()) continue;
    if (const auto voltage = curve->junction.voltage_at(isc_a - junction_a)) {
      shifted_isc_a_.push_back(isc_a);
      shifted_v_.push_back(voltage->value);
    }
  }
}

void MethodApplier::collect_short_circuits(const Evidence& evidence) {
  short_circuits_ = evidence.measurement.short_circuit;
  for (const PreparedCurve& curve : evidence.curves.curves()) {
    if (curve.suns && curve.short_circuit) short_circuits_.push_back({*curve.suns, curve.short_circuit->isc_a});
  }
  std::erase_if(short_circuits_, [](const ShortCircuitPoint& point) {
    return !(point.suns > 0 && point.isc_a > 0 && std::isfinite(point.suns * point.isc_a));
  });
}

void MethodApplier::apply(const Evidence& evidence, const JunctionLaw& junction_law, Analysis& result) {
  MethodInputs inputs{.thermal_v = evidence.thermal_v, .diode_v = evidence.options.ideality * evidence.thermal_v};
  const PreparedCurve* one_sun = evidence.curves.nearest_one_sun();
  if (one_sun != nullptr) inputs.one = to_symbols(*one_sun, result.iv);
  shifted_isc_a_.clear();
  shifted_v_.clear();
  if (inputs.one) {
    const PreparedCurve* bright = evidence.rs_curves.nearest_one_sun();
    inputs.bright = bright == one_sun ? inputs.one : describe(bright);
    inputs.half = describe(second_curve(evidence.rs_curves, inputs.one->isc));
    collect_shifted_points(evidence.rs_curves, inputs.one->ia);
    inputs.drops =
        evidence.drops ? *evidence.drops : drops_between_curves(*inputs.one, evidence.curves.dark(), junction_law);
  }
  inputs.shifted_isc_a = shifted_isc_a_;
  inputs.shifted_v = shifted_v_;
  collect_resistor_curves(evidence.measurement);
  inputs.with_resistor = with_resistor_;
  collect_short_circuits(evidence);
  inputs.agarwal = agarwal_rs(short_circuits_, inputs.diode_v, result.diagnostics);

  result.methods.clear();
  apply_methods(inputs, result.methods);
  auto negative = result.methods | std::views::filter([](const MethodResult& m) { return m.rs_ohm && *m.rs_ohm < 0; }) |
                  std::views::transform(&MethodResult::name);
  if (!negative.empty()) {
    fmt::memory_buffer names;
    fmt::format_to(std::back_inserter(names), "{}", fmt::join(negative, ", "));
    diagnose(result.diagnostics, kinds::kMethodsNegative, {names.data(), names.size()});
  }
}

}  // namespace manysuns
