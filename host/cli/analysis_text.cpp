#include "cli/analysis_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "results/values.h"
#include "support/text.h"

namespace manysuns {
namespace {

class Summary {
 public:
  explicit Summary(const Json& result) : result_(result) {}

  void heading(std::string_view title) { text_ += fmt::format("{}{}\n", text_.empty() ? "" : "\n", title); }
  void line(std::string_view text) { text_ += fmt::format("  {}\n", printable(text)); }

  /// In the unit, or its thousandth where that reads better, and with its sigma if it has one.
  void value(std::string_view name, std::string_view path, std::string_view unit, std::string_view remark = "") {
    const auto number = number_at(result_, path);
    const bool milli = number && std::abs(*number) < (unit == "V" ? 1 : 0.1);
    if (!number) return row(name, "-", "", remark);
    const double scale = milli ? 1e3 : 1;
    row(name, fmt::format("{:#.5g}", *number * scale), fmt::format("{}{}", milli ? "m" : "", unit),
        fmt::format("{}{}", sigma_text(path, scale), remark));
  }

  void percent(std::string_view name, std::string_view path, std::string_view remark = "") {
    const auto number = number_at(result_, path);
    // Adding zero turns the -0 of a tiny loss into 0.
    row(name, number ? fmt::format("{:.2f}", std::round(1e4 * *number) / 100 + 0.0) : "-", number ? "%" : "", remark);
  }

  /// Also per area, for a single cell of known size, and only so for one of unknown size.
  void resistance(std::string_view name, std::string_view path) {
    const auto ohm_cm2 = number_at(result_, fmt::format("{}_cm2", path));
    if (ohm_cm2 && !number_at(result_, path)) return row(name, fmt::format("{:#.5g}", *ohm_cm2), "Ω·cm²", "");
    const auto ohm = number_at(result_, path);
    const auto area_cm2 = number_at(result_, "area_cm2");
    const bool per_area = ohm && area_cm2 && number_at(result_, "cells_in_series") == 1;
    value(name, path, "Ω",
          per_area ? fmt::format("{:.{}f} Ω·cm²", *ohm * *area_cm2, *ohm * *area_cm2 > 100 ? 0 : 4) : "");
  }

  void tabled(const Value& value) {
    const auto number = number_at(result_, value.key);
    row(value.label, number ? fmt::format("{:#.4g}", *number * value.unit.scale) : "-", number ? value.unit.symbol : "",
        "");
  }

  std::string take() { return std::move(text_); }

 private:
  /// To two digits, but no finer than a millionth of the value, which no meter resolves.
  [[nodiscard]] std::string sigma_text(std::string_view path, double scale) const {
    const std::size_t key = path.rfind('.') + 1;
    const auto sigma = number_at(result_, fmt::format("{}sigma_{}", path.substr(0, key), path.substr(key)));
    if (!(sigma > 0)) return "";
    const double shown = std::max(*sigma, 1e-6 * std::abs(*number_at(result_, path))) * scale;
    const int decimals = std::max(1 - static_cast<int>(std::floor(std::log10(shown))), 0);
    return fmt::format("± {:<9.{}f} ", shown, decimals);
  }

  void row(std::string_view name, std::string_view number, std::string_view unit, std::string_view remark) {
    line(trim(fmt::format("{:<24} {:>9} {:<3} {}", name, number, unit, remark)));
  }

  const Json& result_;
  std::string text_;
};

/// Empty for the usual source, which the heading names.
std::string_view source_words(std::string_view source) {
  if (source == "one_pair") return "the one pair at that point";
  if (source == "curves") return "the curves, compared with each other";
  if (source == "collection_fit") return "a fit that allows for the collection";
  return source == "sweeps" ? "the sweeps" : "";
}

void add_curve(Summary& summary, const Json& result) {
  const auto suns = number_at(result, "iv.suns");
  if (result.contains("iv_as_measured")) {
    summary.heading("Corrected to 1 sun and 25 °C");
  } else {
    summary.heading(suns ? fmt::format("As measured, at {:.4g} sun", *suns) : "As measured");
  }
  summary.value("Isc", "iv.isc_a", "A");
  if (number_at(result, "iv.jsc_a_per_cm2")) summary.value("Jsc", "iv.jsc_a_per_cm2", "A/cm²");
  summary.value("Voc", "iv.voc_v", "V");
  summary.value("Pmp", "iv.pmp_w", "W");
  summary.value("Imp", "iv.imp_a", "A");
  summary.value("Vmp", "iv.vmp_v", "V");
  summary.percent("Fill factor", "iv.ff");
  summary.percent("Efficiency", "iv.efficiency");
  if (number_at(result, "hysteresis.index"))
    summary.percent("Hysteresis", "hysteresis.index", "of the reverse sweep's Pmp");
  if (number_at(result, "charge.correction"))
    summary.percent("Stored charge", "charge.correction", "of Pmp, corrected");
  for (const char* n : {"1", "2"}) {
    if (const auto voltage_v = number_at(result, fmt::format("reverse.voltage{}_v", n))) {
      summary.value(fmt::format("Dark current at {:.1f} V", *voltage_v), fmt::format("reverse.current{}_a", n), "A");
    }
  }
}

}  // namespace

std::string analysis_text(const Json& result) {
  Summary summary(result);
  for (const Json& note : result["read"]) {
    summary.heading(printable(fmt::format("{}: {}", text_at(note, "file"), text_at(note, "format"))));
    const auto columns = note["columns"].get<std::vector<std::string>>();
    if (!columns.empty()) summary.line(fmt::format("Columns: {}", fmt::join(columns, ", ")));
    if (note["sign"].is_string()) summary.line("Sign: " + text_at(note, "sign"));
  }
  add_curve(summary, result);

  const Json& turek = result["turek"];
  summary.heading(turek["points"].empty()
                      ? "Resistance"
                      : fmt::format("Resistance, from {} pairs after {} rounds of Turek's iteration",
                                    turek["points"].size(), turek["iterations"].get<int>()));
  summary.resistance("Rs at maximum power", "turek.rs_mpp_ohm");
  if (const auto source = source_words(text_at(turek, "rs_mpp_from")); !source.empty()) {
    summary.line(fmt::format("  It comes from {}.", source));
  }
  summary.resistance("LR-Rs, non-distributed", "lr_rs.nondistributed_ohm");
  summary.resistance("LR-Rs, distributed", "lr_rs.infinity_ohm");
  summary.resistance("Strip, non-distributed", "strip.nondistributed_ohm");
  summary.resistance("Strip, distributed", "strip.infinity_ohm");
  if (number_at(result, "wagner_dark.infinity_ohm") && !number_at(result, "lr_rs.infinity_ohm")) {
    summary.resistance("Dark, non-distributed", "wagner_dark.nondistributed_ohm");
    summary.resistance("Dark, distributed", "wagner_dark.infinity_ohm");
  }
  // Where Turek's pairs give nothing, the other ways are all that there is.
  if (!number_at(result, "turek.rs_mpp_ohm")) {
    summary.resistance("Rs of one fitted diode", "single_diode.rs_ohm");
    for (const char* name : {"mialhe_charette", "chaffin_osbourn", "cape", "agarwal"}) {
      const std::string path = fmt::format("methods.{}.rs_ohm", name);
      if (number_at(result, path)) summary.resistance(fmt::format("Rs by {}", name), path);
    }
  }
  summary.resistance("Shunt Rp", "turek.rp_ohm");
  if (number_at(result, "turek.unevenness")) summary.percent("Unevenness", "turek.unevenness", "of Rs");

  if (number_at(result, "suns_voc.pff")) {
    summary.heading("Fill factor");
    summary.percent("Pseudo fill factor", "suns_voc.pff");
    summary.percent("Lost to Rs", "ff_losses.series");
    summary.percent("Lost to the shunt", "ff_losses.shunt");
    summary.percent("Lost to recombination", "ff_losses.recombination",
                    number_at(result, "ff_losses.recombination") < 0
                        ? "a gain: the ideality is below 1, as with Auger recombination"
                        : "");
  }
  if (number_at(result, "wafer.lifetime_s")) {
    summary.heading("Wafer");
    for (const char* key : {"wafer.lifetime_s", "wafer.doping_per_cm3", "wafer.j0_a_per_cm2", "wafer.bulk_rate_per_s"})
      summary.tabled(value_named(key));
  }

  if (!result["warnings"].empty()) summary.heading("Warnings");
  for (const Json& warning : result["warnings"]) summary.line(warning.get<std::string>());
  if (!result["notes"].empty()) summary.heading("Notes");
  for (const Json& note : result["notes"]) summary.line(note.get<std::string>());
  return summary.take();
}

}  // namespace manysuns
