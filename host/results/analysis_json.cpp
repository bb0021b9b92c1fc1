#include "results/analysis_json.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace manysuns {
namespace {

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

const char* source_name(RsSource source) {
  switch (source) {
    case RsSource::kOnePair:
      return "one_pair";
    case RsSource::kCurves:
      return "curves";
    case RsSource::kCollectionFit:
      return "collection_fit";
    case RsSource::kSweeps:
      return "sweeps";
    case RsSource::kSurface:
      break;
  }
  return "surface";
}

void write_turek_words(const AnalysisSummary& summary, JsonWriter& json) {
  json.field("stop", stop_name(summary.stop));
  json.text_or_null("rs_mpp_from", summary.rs_source ? source_name(*summary.rs_source) : "");
}

Json split_json(const RsSplit& split) {
  Json json;
  json["nondistributed_ohm"] = or_null(split.nondistributed_ohm);
  json["infinity_ohm"] = or_null(split.infinity_ohm);
  json["residual_ohm"] = or_null(split.residual_ohm);
  return json;
}

void write_methods(const std::vector<MethodResult>& results, JsonWriter& json) {
  json.open("methods");
  for (const MethodResult& result : results) {
    json.open(result.name);
    if (result.rs_ohm) {
      json.field("rs_ohm", *result.rs_ohm);
      if (*result.rs_ohm < 0) json.field("negative", true);
    } else {
      json.field("unavailable", result.unavailable);
    }
    json.close();
  }
  json.close();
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

}  // namespace

void write_analysis(const AnalysisSummary& summary, JsonWriter& json) {
  const std::vector<Value>& table = value_table();
  // The rows of a block stand together in the table.
  std::string_view open_block;
  for (ValueId id = 0; id < table.size(); ++id) {
    std::string_view key = table[id].key;
    const std::size_t dot = key.find('.');
    const std::string_view block = dot == std::string_view::npos ? "" : key.substr(0, dot);
    if (block != open_block && !open_block.empty()) json.close();
    // They come last, and each has either a value or a reason.
    if (block == "methods") break;
    if (std::exchange(open_block, block) != block) {
      json.open(block);
      if (block == "turek") write_turek_words(summary, json);
    }
    if (!block.empty()) key.remove_prefix(dot + 1);
    const std::optional<double> value = summary.values[id];
    value&& table[id].unit.whole ? json.field(key, std::llround(*value)) : json.field(key, value);
  }
  write_methods(summary.methods, json);
  json.field("warnings", summary.warnings).field("notes", summary.notes);
  write_diagnostics(summary.diagnostics, json);
}

Json analysis_json(const AnalysisSummary& summary) {
  JsonWriter json;
  write_analysis(summary, json);
  return Json::parse(json.finish());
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
  Json& lifetimes = result["wafer"]["points"] = Json::array();
  for (const LifetimePoint& point : analysis.wafer.points) {
    lifetimes.push_back({{"excess_per_cm3", point.excess_per_cm3}, {"lifetime_s", point.lifetime_s}});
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

}  // namespace manysuns
