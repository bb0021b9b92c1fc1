#include "manysuns/analyzer.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "analysis/assumptions/collection.h"
#include "analysis/assumptions/lamp_warming.h"
#include "analysis/curves/shunt.h"
#include "analysis/curves/stc.h"
#include "analysis/diagnose.h"
#include "analysis/flash/flash_reader.h"
#include "analysis/flash/unevenness.h"
#include "analysis/input_checks.h"
#include "analysis/methods/diode_fits.h"
#include "analysis/methods/method_applier.h"
#include "analysis/physics.h"
#include "analysis/plausibility.h"
#include "analysis/resistance/extractor.h"
#include "analysis/resistance/losses.h"
#include "analysis/resistance/rs_split.h"

namespace manysuns {
namespace {

template <class List>
List emptied(List& list) {
  list.clear();
  return std::move(list);
}

/// A new result in the old one's memory. A member that is missing here costs an allocation, and never a stale value.
Analysis recycled(Analysis& old) {
  RsSurface& surface = old.turek.surface;
  return {.turek = {.surface = {emptied(surface.rows), emptied(surface.junction_a), emptied(surface.junction_v),
                                emptied(surface.log_slope_v), emptied(surface.rs_ohm), emptied(surface.weight)}},
          .ideality = emptied(old.ideality),
          .dark_rs = emptied(old.dark_rs),
          .methods = emptied(old.methods),
          .reverse = emptied(old.reverse),
          .warnings = emptied(old.warnings),
          .wafer = {.points = emptied(old.wafer.points)},
          .notes = emptied(old.notes),
          .diagnostics = emptied(old.diagnostics)};
}

void list_in_words(Analysis& result) {
  result.warnings.clear();
  result.notes.clear();
  for (const Diagnostic& diagnostic : result.diagnostics) {
    (diagnostic.severity == Severity::kNote ? result.notes : result.warnings).add() = diagnostic.text;
  }
}

}  // namespace

class Analyzer::Stages {
 public:
  explicit Stages(const AnalysisOptions& options)
      : options_(options), extractor_(options.turek), flash_(options.correct_charge) {
    check_options(options);
  }

  [[nodiscard]] const CurveFamily& curves() const { return curves_; }

  void find_resistance(const Measurement& measurement, Analysis& result) {
    begun_ = {};
    check_measurement_shape(measurement);
    result = recycled(result);
    is_flash_ = !measurement.flash.time_s.empty();
    if (is_flash_) {
      flash_.read(measurement, extractor_, curves_, result);
    } else {
      curves_.clear();
      curves_.add_plain(measurement.curves);
      curves_.prepare(!measurement.open_circuit.empty());
      extractor_.extract(measurement, curves_, curves_, result);
    }

    if (!measurement.temperature_c) {
      diagnose(result.diagnostics, kinds::kNoTemperature);
    }
    thermal_v_ =
        thermal_voltage_v(measurement.temperature_c.value_or(kStandardTemperatureC), junctions_in_series(measurement));
    find_shunt(curves_, extractor_.short_circuit_rs_ohm(), thermal_v_, is_uneven(result), scratch_, result);
    if (!is_flash_) warming_.test(measurement, curves_, extractor_.shunt_s(), thermal_v_, result);
    // An uneven cell only seems to have a shunt that changes with the light.
    if (!is_uneven(result)) collection_.test(measurement, curves_, result);
    check_resistance_result(measurement, is_uneven(result), result);
    result.lr_rs_g = options_.lr_rs_g;
    if (has_surface(result)) {
      result.lr_rs = splitter_.fit_lr_rs(result.turek.surface, thermal_v_, options_.lr_rs_g, result.diagnostics);
    }
    if (options_.stc) correct_to_standard(measurement, result);
    list_in_words(result);
    begun_ = {&measurement, &result};
  }

  void find_the_rest(const Measurement& measurement, Analysis& result) {
    if (std::exchange(begun_, {}) != Arguments(&measurement, &result)) {
      throw std::logic_error("analyze_the_rest must follow analyze_resistance, once and with the same arguments");
    }
    const CurveFamily* stepped = is_flash_ ? flash_.stepped_curves() : nullptr;
    const Evidence evidence{.measurement = measurement,
                            .options = options_,
                            .thermal_v = thermal_v_,
                            .curves = curves_,
                            .rs_curves = stepped != nullptr ? *stepped : curves_,
                            .drops = is_flash_ ? flash_.drops(result.iv) : std::nullopt,
                            .uneven = is_uneven(result)};
    junction_law_.load(result.turek.surface);
    junction_law_.describe(thermal_v_, result.turek.surface.log_slope_v, result.ideality);
    if (has_surface(result)) result.strip = splitter_.fit_strip(result.turek.surface, result.diagnostics);
    losses_.split(evidence, result);
    check_the_rest(result);
    diodes_.fit(evidence, result);
    result.dark_lr_rs = splitter_.fit_lr_rs(result.dark_rs, thermal_v_, options_.lr_rs_g, result.diagnostics);
    methods_.apply(evidence, junction_law_, result);
    if (is_flash_) flash_.read_wafer(measurement, result);
    list_in_words(result);
  }

 private:
  using Arguments = std::pair<const Measurement*, const Analysis*>;

  static bool is_uneven(const Analysis& result) { return result.turek.unevenness > kClearUnevenness; }
  /// One that was withdrawn has rows, but no columns.
  static bool has_surface(const Analysis& result) { return !result.turek.surface.junction_a.empty(); }

  void correct_to_standard(const Measurement& measurement, Analysis& result) {
    const PreparedCurve* curve = curves_.nearest_one_sun();
    result.stc = curve != nullptr
                     ? stc_.correct(*curve, measurement, result.turek.rs_mpp_ohm, *options_.stc, result.diagnostics)
                     : IvPoints{};
    // The moved curve shows its noise, but not what the correction for stored charge left.
    if (result.charge) result.stc->sigma_pmp_w = std::max(result.stc->sigma_pmp_w, result.iv.sigma_pmp_w);
  }

  AnalysisOptions options_;
  /// Of the analysis whose second part is still to come.
  Arguments begun_;
  bool is_flash_ = false;
  double thermal_v_ = 0;
  CurveFamily curves_;
  Extractor extractor_;
  FlashReader flash_;
  WarmingTest warming_;
  CollectionTest collection_;
  RsSplitter splitter_;
  JunctionLaw junction_law_;
  LossSplitter losses_;
  DiodeFitter diodes_;
  MethodApplier methods_;
  StcCorrector stc_;
  std::vector<double> scratch_;
};

Analyzer::Analyzer(const AnalysisOptions& options) : stages_(std::make_unique<Stages>(options)) {}

Analyzer::~Analyzer() = default;
Analyzer::Analyzer(Analyzer&& other) noexcept = default;
Analyzer& Analyzer::operator=(Analyzer&& other) noexcept = default;

void Analyzer::analyze(const Measurement& measurement, Analysis& result) {
  stages_->find_resistance(measurement, result);
  stages_->find_the_rest(measurement, result);
}

void Analyzer::analyze_resistance(const Measurement& measurement, Analysis& result) {
  stages_->find_resistance(measurement, result);
}

void Analyzer::analyze_the_rest(const Measurement& measurement, Analysis& result) {
  stages_->find_the_rest(measurement, result);
}

void Analyzer::for_each_curve(
    const std::function<void(std::optional<double>, std::span<const double>, std::span<const double>)>& visit) const {
  for (const PreparedCurve& curve : stages_->curves().curves()) visit(curve.suns, curve.voltage_v, curve.current_a);
}

}  // namespace manysuns
