#include "pages/report/device_json.h"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "pages/report/report.h"
#include "results/analysis_json.h"

namespace manysuns {
namespace {

/// Each is that of one cell, which has its share of the device's area.
void add_per_area(const Measurement& device, Json& json) {
  const double cells = device.cells_in_series;
  const double cell_cm2 = device.area_cm2.value_or(0) / cells;
  const auto times = [&](const char* path, double factor) {
    const std::optional<double> value = number_at(json, path);
    return value && device.area_cm2 ? Json(*value * factor) : Json();
  };
  json["iv"]["jsc_a_per_cm2"] = times("iv.isc_a", 1 / cell_cm2);
  json["turek"]["rs_mpp_ohm_cm2"] = times("turek.rs_mpp_ohm", cell_cm2 / cells);
  json["turek"]["rp_ohm_cm2"] = times("turek.rp_ohm", cell_cm2 / cells);
}

}  // namespace

Json device_json(const Reading& reading, const Analysis& analysis) {
  Json json{{"schema", kSchema}, {"read", Json::array()}};
  for (const ReadNote& note : reading.notes) {
    json["read"].push_back(
        {{"file", note.file}, {"format", note.format}, {"columns", note.columns}, {"sign", text_or_null(note.sign)}});
  }
  AnalysisSummary summary(analysis, reading.measurement);
  summary.add_reading(reading.warnings, reading.diagnostics);
  json.update(analysis_json(summary));
  json["junctions"] = reading.measurement.junctions;
  if (analysis.stc) {
    const Json as_measured = std::exchange(json["iv"], Json(json["stc"]));
    json["iv_as_measured"] = as_measured;
  }
  json.erase("stc");
  if (!analysis.charge) json.erase("charge");
  if (analysis.reverse.empty()) json.erase("reverse");
  add_per_area(reading.measurement, json);
  if (const auto& hysteresis = reading.hysteresis) {
    json["hysteresis"] = {{"index", hysteresis->index()},
                          {"forward_pmp_w", hysteresis->forward_pmp_w},
                          {"reverse_pmp_w", hysteresis->reverse_pmp_w}};
  }
  return json;
}

void drop_what_needs_the_area(Json& device) {
  device["area_cm2"] = nullptr;
  device.erase("wagner_dark");
  for (const auto& [name, method] : device["methods"].items()) {
    if (method.contains("rs_ohm")) method = {{"unavailable", "the area is not given"}};
  }
  for (std::vector<Json*> open{&device}; !open.empty();) {
    Json& object = *open.back();
    open.pop_back();
    for (const auto& [key, value] : object.items()) {
      if (key.ends_with("_a") || key.ends_with("_w") || key.ends_with("_ohm")) value = nullptr;
      if (value.is_object()) open.push_back(&value);
      // The lists of points are all in amperes.
      if (value.is_array() && key != "read" && key != "warnings" && key != "notes" && key != "diagnostics")
        value.clear();
    }
  }
  AnalysisSummary lack;
  lack.add({.code = "no_area",
            .option = "area_cm2",
            .text =
                "No currents, powers or resistances, but only their densities: the file gives a current density and "
                "no area. Add --area CM2."});
  const Json written = analysis_json(lack);
  for (const char* list : {"warnings", "diagnostics"}) device[list].push_back(written[list].front());
}

const std::vector<std::string>& device_columns() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> columns{"file", "error"};
    std::ranges::copy_if(analysis_value_names(), std::back_inserter(columns),
                         [](const std::string& name) { return !name.starts_with("stc."); });
    columns.insert(columns.end(), {"warnings", "device", "iv.jsc_a_per_cm2", "turek.rs_mpp_ohm_cm2", "turek.rp_ohm_cm2",
                                   "hysteresis.index", "notes"});
    return columns;
  }();
  return all;
}

std::string device_page(const Reading& reading, const Analyzer& analyzer, const Analysis& analysis) {
  Json shown = device_json(reading, analysis);
  add_curves(analysis, shown);
  if (reading.per_cm2) shown["warnings"].push_back("The area is not given, so this page is that of 1 cm².");
  if (reading.notes.empty())
    shown["read"].push_back({{"file", "Arrays"}, {"format", "taken as they are"}, {"columns", Json::array()}});
  return report_page(shown, analyzer, analysis);
}

}  // namespace manysuns
