#include "native/analysed_device.h"

#include <cmath>
#include <unordered_map>

#include "analysis/input_checks.h"
#include "files/curves/arrays.h"
#include "manysuns/analyzer.h"
#include "native/flat_keys.h"
#include "pages/report/device_json.h"
#include "pages/report/report.h"
#include "results/analysis_json.h"

namespace manysuns::native {
namespace {

/// It keeps its working memory from one call to the next.
Analyzer& analyzer_of_thread(const AnalysisSettings& settings) {
  thread_local std::optional<std::pair<AnalysisSettings, Analyzer>> kept;
  if (!kept || kept->first != settings) {
    AnalysisOptions options{
        .lr_rs_g = settings.lr_g, .ideality = settings.ideality, .correct_charge = settings.correct_charge};
    const StcOptions silicon;
    if (settings.stc)
      options.stc = {settings.alpha_per_k.value_or(silicon.alpha_per_k),
                     settings.epsilon_v.value_or(silicon.epsilon_v)};
    kept.emplace(settings, Analyzer(options));
  }
  return kept->second;
}

const Value* find_row(std::string_view key) {
  static const auto rows = [] {
    std::unordered_map<std::string_view, const Value*> all;
    for (const Value& value : value_table()) all.emplace(value.key, &value);
    return all;
  }();
  const auto found = rows.find(key);
  return found != rows.end() ? found->second : nullptr;
}

}  // namespace

AnalysedDevice::AnalysedDevice(Reading reading, const AnalysisSettings& settings, Json origin)
    : origin_(std::move(origin)), reading_(std::move(reading)), settings_(settings) {
  analyzer_of_thread(settings_).analyze(reading_.measurement, analysis_);
}

std::optional<Json> AnalysedDevice::quick_value(std::string_view key) const {
  // The JSON moves or withholds values in those cases.
  const Value* row = failed_ || settings_.stc || reading_.per_cm2 ? nullptr : find_row(key);
  if (row == nullptr) return std::nullopt;
  const std::optional<double> value = row->read(analysis_, reading_.measurement);
  if (!value || !std::isfinite(*value)) return std::optional<Json>(std::in_place);
  return std::optional<Json>(std::in_place, row->unit.whole ? Json(std::llround(*value)) : Json(*value));
}

Json AnalysedDevice::json(Detail detail) const {
  Json json = origin_;
  if (failed_) return json;
  json.update(device_json(reading_, analysis_));
  if (detail == Detail::kAll) {
    add_curves(analysis_, json);
  } else if (detail == Detail::kNoSurface) {
    Analysis rest = analysis_;
    rest.turek.surface = {};
    add_curves(rest, json);
  }
  if (reading_.per_cm2) drop_what_needs_the_area(json);
  return json;
}

Json AnalysedDevice::row() const {
  const Json all = json(Detail::kNoLists);
  Json row = Json::object();
  for (const std::string& key : device_columns()) {
    const Json* value = find_path(all, key);
    // Each key is new, so there is no need to search for it.
    row.get_ref<Json::object_t&>().Container::emplace_back(key, value != nullptr ? flat_value(*value) : Json());
  }
  return row;
}

std::string AnalysedDevice::report() const {
  if (failed_) return page("manysuns", element("p class=bad", text_at(origin_, "error")));
  // The page shows the curves as the analyzer prepared them.
  Analyzer& analyzer = analyzer_of_thread(settings_);
  Analysis analysis;
  analyzer.analyze(reading_.measurement, analysis);
  return device_page(reading_, analyzer, analysis);
}

AnalysedDevice analyze_arrays(Measurement measurement, bool tidy, const AnalysisSettings& settings) {
  check_measurement_shape(measurement);
  if (tidy || readers::needs_tidying(measurement)) return {read_arrays(std::move(measurement)), settings};
  return {Reading{.measurement = std::move(measurement)}, settings};
}

std::vector<AnalysedDevice> analyze_each_in(const std::string& path, const ReadOptions& options,
                                            const AnalysisSettings& settings) {
  std::vector<AnalysedDevice> devices;
  try {
    for (DeviceInFile& device : read_each_device(tables::load_source(path, options.layout.sheet), options)) {
      Json origin{{"file", path}, {"device", text_or_null(device.name)}};
      if (!device.error.empty()) origin["error"] = device.error;
      devices.push_back(device.error.empty() ? AnalysedDevice(std::move(device.reading), settings, std::move(origin))
                                             : AnalysedDevice(std::move(origin)));
    }
  } catch (const std::exception& error) {
    devices.emplace_back(Json{{"file", path}, {"device", nullptr}, {"error", error.what()}});
  }
  return devices;
}

void check_settings(const AnalysisSettings& settings) { analyzer_of_thread(settings); }

}  // namespace manysuns::native
