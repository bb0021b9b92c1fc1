#include "formats/analysis_json.h"

#include <algorithm>
#include <cmath>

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

Json charge_json(const std::optional<ChargeCorrection>& charge) {
  Json json;
  json["correction"] = charge ? Json(charge->size) : Json();
  json["rising_pmp_w"] = charge ? Json(charge->rising_pmp_w) : Json();
  json["falling_pmp_w"] = charge ? Json(charge->falling_pmp_w) : Json();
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
  Json& warnings = json["warnings"] = Json::array();
  for (const std::string& warning : analysis.warnings.items()) warnings.push_back(warning);
  return json;
}

Json rs_points_json(const RsSurface& surface) {
  Json points = Json::array();
  surface.for_each_point([&](const RsPoint& point) {
    Json& json = points.emplace_back();
    json["suns"] = or_null(point.suns);
    json["photocurrent_a"] = point.photocurrent_a;
    json["current_a"] = point.current_a;
    json["rs_ohm"] = point.rs_ohm;
    json["sigma_ohm"] = point.sigma_ohm;
  });
  return points;
}

const std::vector<std::string>& analysis_value_names() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> names;
    Json empty = analysis_json({}, {});
    empty.erase("warnings");
    const Json leaves = empty.flatten();
    for (const auto& [pointer, value] : leaves.items()) {
      if (value.is_string()) continue;
      std::ranges::replace(names.emplace_back(pointer.substr(1)), '/', '.');
    }
    return names;
  }();
  return all;
}

}  // namespace manysuns
