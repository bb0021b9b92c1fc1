#include "formats/analysis_json.h"

#include <algorithm>
#include <cmath>

#include "manysuns/methods.h"

namespace manysuns {
namespace {

Json sigma_json(const std::optional<double>& value, double sigma) { return value ? Json(sigma) : Json(); }

Json iv_json(const IvPoints& iv) {
  const double power = iv.sigma_pmp_w / iv.pmp_w.value_or(1);
  const double fill = std::hypot(power, iv.sigma_isc_a / iv.isc_a.value_or(1), iv.sigma_voc_v / iv.voc_v.value_or(1));
  Json json;
  json["suns"] = or_null(iv.suns);
  json["isc_a"] = or_null(iv.isc_a);
  json["voc_v"] = or_null(iv.voc_v);
  json["imp_a"] = or_null(iv.imp_a);
  json["vmp_v"] = or_null(iv.vmp_v);
  json["pmp_w"] = or_null(iv.pmp_w);
  json["ff"] = or_null(iv.ff);
  json["efficiency"] = or_null(iv.efficiency);
  json["sigma_isc_a"] = sigma_json(iv.isc_a, iv.sigma_isc_a);
  json["sigma_voc_v"] = sigma_json(iv.voc_v, iv.sigma_voc_v);
  json["sigma_pmp_w"] = sigma_json(iv.pmp_w, iv.sigma_pmp_w);
  json["sigma_ff"] = sigma_json(iv.ff, fill * iv.ff.value_or(0));
  json["sigma_efficiency"] = sigma_json(iv.efficiency, power * iv.efficiency.value_or(0));
  return json;
}

const char* stop_name(TurekStop stop) {
  switch (stop) {
    case TurekStop::kConverged:
      return "converged";
    case TurekStop::kIterationLimit:
      return "iteration_limit";
    case TurekStop::kDiverged:
      return "diverged";
    case TurekStop::kNoPairs:
      break;
  }
  return "no_pairs";
}

Json turek_json(const TurekResult& turek) {
  Json json;
  json["iterations"] = turek.iterations;
  json["stop"] = stop_name(turek.stop);
  json["rp_ohm"] = or_null(turek.rp_ohm);
  json["rs_mpp_ohm"] = or_null(turek.rs_mpp_ohm);
  json["sigma_rp_ohm"] = sigma_json(turek.rp_ohm, turek.sigma_rp_ohm);
  json["sigma_rs_mpp_ohm"] = sigma_json(turek.rs_mpp_ohm, turek.sigma_rs_mpp_ohm);
  return json;
}

Json split_json(const RsSplit& split) {
  Json json;
  json["nondistributed_ohm"] = or_null(split.nondistributed_ohm);
  json["infinity_ohm"] = or_null(split.infinity_ohm);
  json["residual_ohm"] = or_null(split.residual_ohm);
  return json;
}

template <class Fit, class Member>
Json part_of(const std::optional<Fit>& fit, Member Fit::* member) {
  return fit ? or_null(std::optional<double>((*fit).*member)) : Json();
}

void add_diode_fits(const Analysis& analysis, Json& json) {
  Json& single = json["single_diode"];
  single["photocurrent_a"] = part_of(analysis.single_diode, &SingleDiode::photocurrent_a);
  single["i0_a"] = part_of(analysis.single_diode, &SingleDiode::i0_a);
  single["n"] = part_of(analysis.single_diode, &SingleDiode::n);
  single["rs_ohm"] = part_of(analysis.single_diode, &SingleDiode::rs_ohm);
  single["rp_ohm"] = part_of(analysis.single_diode, &SingleDiode::rp_ohm);
  single["rmse_a"] = part_of(analysis.single_diode, &SingleDiode::rmse_a);
  Json& two = json["two_diode"];
  two["i01_a"] = part_of(analysis.two_diode, &TwoDiode::i01_a);
  two["i02_a"] = part_of(analysis.two_diode, &TwoDiode::i02_a);
  two["rp_ohm"] = part_of(analysis.two_diode, &TwoDiode::rp_ohm);
}

Json losses_json(const FillFactorLosses& losses) {
  Json json;
  json["ideal_ff"] = or_null(losses.ideal_ff);
  json["series"] = or_null(losses.series);
  json["shunt"] = or_null(losses.shunt);
  json["recombination"] = or_null(losses.recombination);
  return json;
}

Json methods_json(const std::vector<MethodResult>& results) {
  Json json = Json::object();
  for (const MethodResult& result : results) {
    Json& entry = json[std::string(result.name)];
    if (result.rs_ohm) {
      entry["rs_ohm"] = *result.rs_ohm;
      if (*result.rs_ohm < 0) entry["negative"] = true;
    } else {
      entry["unavailable"] = result.unavailable;
    }
  }
  return json;
}

/// The points of the row whose photocurrent is nearest this one, if it is near at all.
Json row_json(const RsSurface& surface, double photocurrent_a) {
  Json points = Json::array();
  if (surface.rows.empty()) return points;
  const auto distance_a = [&](const RsSurface::Row& row) { return std::abs(row.photocurrent_a - photocurrent_a); };
  const RsSurface::Row& nearest = *std::ranges::min_element(surface.rows, {}, distance_a);
  surface.for_each_point([&](const RsPoint& point) {
    if (point.photocurrent_a != nearest.photocurrent_a || distance_a(nearest) > 0.1 * photocurrent_a) return;
    points.push_back({{"current_a", point.current_a}, {"rs_ohm", point.rs_ohm}, {"sigma_ohm", point.sigma_ohm}});
  });
  return points;
}

Json charge_json(const std::optional<ChargeCorrection>& charge) {
  Json json;
  json["correction"] = part_of(charge, &ChargeCorrection::size);
  json["rising_pmp_w"] = part_of(charge, &ChargeCorrection::rising_pmp_w);
  json["falling_pmp_w"] = part_of(charge, &ChargeCorrection::falling_pmp_w);
  return json;
}

Json reverse_json(const std::vector<ReversePoint>& points) {
  Json json;
  json["voltage1_v"] = !points.empty() ? Json(points[0].voltage_v) : Json();
  json["current1_a"] = !points.empty() ? Json(points[0].current_a) : Json();
  json["voltage2_v"] = points.size() > 1 ? Json(points[1].voltage_v) : Json();
  json["current2_a"] = points.size() > 1 ? Json(points[1].current_a) : Json();
  return json;
}

}  // namespace

Json analysis_json(const Analysis& analysis, const Measurement& measurement) {
  Json json;
  json["area_cm2"] = or_null(measurement.area_cm2);
  json["temperature_c"] = or_null(measurement.temperature_c);
  json["cells_in_series"] = measurement.cells_in_series;
  json["iv"] = iv_json(analysis.iv);
  json["stc"] = iv_json(analysis.stc.value_or(IvPoints{}));
  json["turek"] = turek_json(analysis.turek);
  json["lr_rs"] = split_json(analysis.lr_rs);
  json["lr_rs"]["g"] = analysis.lr_rs_g;
  json["charge"] = charge_json(analysis.charge);
  json["reverse"] = reverse_json(analysis.reverse);
  update_the_rest(analysis, json);
  return json;
}

void update_the_rest(const Analysis& analysis, Json& json) {
  json["strip"] = split_json(analysis.strip);
  json["suns_voc"]["pff"] = or_null(analysis.losses.pff);
  json["ff_losses"] = losses_json(analysis.losses);
  add_diode_fits(analysis, json);
  json["methods"] = methods_json(analysis.methods);
  Json& warnings = json["warnings"] = Json::array();
  for (const std::string& warning : analysis.warnings) warnings.push_back(warning);
}

void add_curves(const Analysis& analysis, Json& result) {
  const RsSurface& surface = analysis.turek.surface;
  result["aberle"]["light"] = analysis.iv.isc_a ? row_json(surface, *analysis.iv.isc_a) : Json::array();
  result["aberle"]["dark"] = row_json(surface, 0);
  if (!analysis.dark_rs.empty()) result["wagner_dark"] = split_json(analysis.dark_lr_rs);
  for (const DarkRsPoint& point : analysis.dark_rs) {
    result["wagner_dark"]["points"].push_back({{"junction_current_a", point.junction_a}, {"rs_ohm", point.rs_ohm}});
  }
  Json& ideality = result["ideality"] = Json::array();
  for (const IdealityPoint& point : analysis.ideality) {
    ideality.push_back(
        {{"junction_voltage_v", point.junction_v}, {"junction_current_a", point.junction_a}, {"n", point.n}});
  }
  Json& points = result["turek"]["points"] = Json::array();
  surface.for_each_point([&](const RsPoint& point) {
    Json& json = points.emplace_back();
    json["suns"] = or_null(point.suns);
    json["photocurrent_a"] = point.photocurrent_a;
    json["current_a"] = point.current_a;
    json["rs_ohm"] = point.rs_ohm;
    json["sigma_ohm"] = point.sigma_ohm;
  });
}

const std::vector<std::string>& analysis_value_names() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> names;
    Json empty = analysis_json({}, {});
    empty.erase("warnings");
    empty.erase("methods");
    const Json leaves = empty.flatten();
    for (const auto& [pointer, value] : leaves.items()) {
      if (value.is_string()) continue;
      std::ranges::replace(names.emplace_back(pointer.substr(1)), '/', '.');
    }
    for (const Method& method : methods()) names.push_back("methods." + std::string(method.name) + ".rs_ohm");
    return names;
  }();
  return all;
}

}  // namespace manysuns
