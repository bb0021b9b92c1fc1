#include "pages/report/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/physics.h"
#include "manysuns/methods.h"
#include "pages/report/report_plots.h"

namespace manysuns {
namespace {

std::string figure(std::optional<double> value, int digits, std::string_view unit = "", double scale = 1) {
  return value ? fmt::format("{:#.{}g}{}{}", *value * scale, digits, unit.empty() ? "" : " ", unit) : "–";
}

std::string ohms(std::optional<double> value) {
  if (value && std::abs(*value) >= 1e3) return figure(value, 3, "kΩ", 1e-3);
  return value && std::abs(*value) < 0.1 ? figure(value, 4, "mΩ", 1e3) : figure(value, 4, "Ω");
}

Html tiles(const Json& result, const RsUnit& unit) {
  const auto at = [&](const char* path) { return number_at(result, path); };
  const auto per_area = [&](const char* path, int digits, const char* symbol, double scale) {
    return at(path) && unit.symbol == "Ω·cm²" ? figure(at(path), digits, symbol, unit.per_ohm * scale) : "";
  };
  const std::string pseudo = at("suns_voc.pff") ? "pseudo " + figure(at("suns_voc.pff"), 4, "%", 100) : "";
  return element("div class=tiles",
                 tile("Pmp", figure(at("iv.pmp_w"), 5, "W")) +
                     tile("Efficiency", figure(at("iv.efficiency"), 4, "%", 100)) +
                     tile("Voc", figure(at("iv.voc_v"), 4, "V")) + tile("Isc", figure(at("iv.isc_a"), 5, "A")) +
                     tile("Fill factor", figure(at("iv.ff"), 4, "%", 100), pseudo) +
                     tile("Rs at Pmp", ohms(at("turek.rs_mpp_ohm")), per_area("turek.rs_mpp_ohm", 4, "Ω·cm²", 1)) +
                     tile("Shunt Rp", ohms(at("turek.rp_ohm")), per_area("turek.rp_ohm", 3, "kΩ·cm²", 1e-3)));
}

Html losses_panel(const Analysis& analysis) {
  const FillFactorLosses& losses = analysis.losses;
  if (!losses.series) return {};
  const double watts = *analysis.iv.isc_a * *analysis.iv.voc_v;
  const double largest = std::max({*losses.series, *losses.shunt, *losses.recombination, 1e-9});
  const auto row = [&](const Html& name, double fill, bool with_bar) {
    return std::vector<Html>{name, fmt::format("{:.2f}", 100 * fill), figure(fill * watts, 3),
                             with_bar ? bar(fill / largest) : Html()};
  };
  const Rows rows{row("An ideal diode with this Voc", *losses.ideal_ff, false),
                  row("− Recombination", *losses.recombination, true), row("− Shunt", *losses.shunt, true),
                  row("− Series resistance", *losses.series, true),
                  row(element("b", "This device"), *analysis.iv.ff, false)};
  const char* worst =
      largest == *losses.series ? "series resistance" : (largest == *losses.shunt ? "the shunt" : "recombination");
  return element("h2", "Where the fill factor went") + element("p", fmt::format("The largest loss is to {}.", worst)) +
         table({"", ">FF, %", ">Power, W", ""}, rows) +
         element("p class=note", *losses.recombination < 0
                                     ? "A negative loss to recombination means an ideality below 1, as in "
                                       "cells that Auger recombination limits."
                                     : "");
}

Html fits_table(const Analysis& analysis, const RsUnit& unit) {
  Rows splits;
  for (const auto& [name, split] : {std::pair("LR-Rs", analysis.lr_rs),
                                    {"Strip", analysis.strip},
                                    {"LR-Rs, from the dark curve", analysis.dark_lr_rs}}) {
    if (!split.infinity_ohm) continue;
    splits.push_back({name, figure(split.nondistributed_ohm, 4, "", unit.per_ohm),
                      figure(split.infinity_ohm, 4, "", unit.per_ohm),
                      figure(split.residual_ohm, 2, "", unit.per_ohm)});
  }
  Rows diodes;
  if (const auto& one = analysis.single_diode) {
    diodes.push_back({"One", fmt::format("I0 = {:.3g} A, n = {:.3f}, Rs = {}, Rp = {}; residual {:.2g} A", one->i0_a,
                                         one->n, ohms(one->rs_ohm), ohms(one->rp_ohm), one->rmse_a)});
  }
  if (const auto& two = analysis.two_diode) {
    diodes.push_back(
        {"Two", fmt::format("I01 = {:.3g} A, I02 = {:.3g} A, Rp = {}", two->i01_a, two->i02_a, ohms(two->rp_ohm))});
  }
  const std::string heading = "Rs, " + unit.symbol;
  if (splits.empty() && diodes.empty()) return {};
  return element("h2", "Fits") +
         (splits.empty() ? Html() : table({heading, ">Non-distributed", ">Distributed", ">Residual"}, splits)) +
         (diodes.empty() ? Html() : element("p", {}) + table({"Diodes", "Fit"}, diodes));
}

Html methods_panel(const Analysis& analysis, const RsUnit& unit) {
  const auto turek_ohm = analysis.turek.rs_mpp_ohm;
  Rows rows;
  const auto add = [&](const Html& name, double rs_ohm, std::string_view remark) {
    const bool comparable = turek_ohm && *turek_ohm != 0;
    rows.push_back({name, element(rs_ohm < 0 ? "span class=bad" : "span", ohms(rs_ohm)),
                    unit.symbol == "Ω·cm²" ? figure(rs_ohm, 4, unit.symbol, unit.per_ohm) : "",
                    comparable ? fmt::format("{:+.1f} %", 100 * (rs_ohm / *turek_ohm - 1)) : "", remark});
  };
  if (turek_ohm) add(element("b", "Turek"), *turek_ohm, "no diode law");
  Rows missing;
  for (std::size_t i = 0; i < analysis.methods.size(); ++i) {
    const MethodResult& result = analysis.methods[i];
    if (result.rs_ohm) {
      add(result.name, *result.rs_ohm, methods()[i].assumes);
    } else {
      missing.push_back(
          {result.name, "–", "", "", element("small", "Not available: " + std::string(result.unavailable))});
    }
  }
  rows.insert(rows.end(), missing.begin(), missing.end());
  return panel("Rs at the maximum power point, by each method",
               table({"Method", ">Rs", ">", ">Against Turek", "It assumes"}, rows), "wide");
}

Html warnings_panel(const Json& result) {
  Html items;
  for (const Json& warning : result["warnings"]) items += element("li", warning.get<std::string>());
  return result["warnings"].empty() ? Html() : panel("Warnings", element("ul", items), "wide warn");
}

Html notes_panel(const Analysis& analysis) {
  Html items;
  for (const std::string& note : analysis.notes) items += element("li", note);
  return analysis.notes.empty() ? Html() : panel("Notes", element("ul class=note", items), "wide");
}

std::string conditions(const Json& result) {
  std::vector<std::string> parts{result.contains("iv_as_measured") ? "Corrected to 1 sun and 25 °C" : "As measured"};
  for (const auto& [path, unit] :
       {std::pair("iv.suns", "sun"), {"temperature_c", "°C when measured"}, {"area_cm2", "cm²"}}) {
    if (const auto value = number_at(result, path)) parts.push_back(fmt::format("{:.5g} {}", *value, unit));
  }
  if (const auto cells = number_at(result, "cells_in_series"); cells > 1)
    parts.push_back(fmt::format("{} cells in series", *cells));
  if (const auto junctions = number_at(result, "junctions"); junctions > 1)
    parts.push_back(fmt::format("{} stacked junctions", *junctions));
  if (const auto size = number_at(result, "charge.correction")) {
    parts.push_back(fmt::format("stored charge moved Pmp by {:.1f} %, and is corrected for", 100 * *size));
  }
  if (const auto share = number_at(result, "turek.unevenness"))
    parts.push_back(fmt::format("unevenness {:.1f} %", 100 * *share));
  return fmt::format("{}", fmt::join(parts, " · "));
}

}  // namespace

Html report_body(const Json& result, const Analyzer& analyzer, const Analysis& analysis) {
  const RsUnit unit(result);
  const double thermal_v =
      thermal_voltage_v(number_at(result, "temperature_c").value_or(kStandardTemperatureC),
                        result["cells_in_series"].get<double>() * number_at(result, "junctions").value_or(1));
  const Html summary = losses_panel(analysis) + fits_table(analysis, unit);
  return element("p class=note", conditions(result)) + tiles(result, unit) +
         element("div class=grid", warnings_panel(result) + curves_panel(analyzer, analysis) +
                                       (summary.markup().empty() ? Html() : element("section", summary)) +
                                       rs_surface_panel(analysis, unit) + rs_split_panel(analysis, unit, thermal_v) +
                                       aberle_panel(result, unit) + ideality_panel(analysis) + wafer_panel(analysis) +
                                       methods_panel(analysis, unit) + notes_panel(analysis));
}

std::string report_page(const Json& result, const Analyzer& analyzer, const Analysis& analysis) {
  std::vector<std::string> files;
  Html footer;
  for (const Json& note : result["read"]) {
    const std::string file = text_at(note, "file");
    files.push_back(file.substr(file.rfind('/') + 1));
    footer += element("p class=note", fmt::format("{}: {}. {}", files.back(), text_at(note, "format"),
                                                  fmt::join(note["columns"].get<std::vector<std::string>>(), ", ")));
  }
  const std::string title =
      fmt::format("{}{}", files.front(), files.size() > 1 ? fmt::format(" and {} more", files.size() - 1) : "");
  return page(title + " – manysuns", element("h1", title) + report_body(result, analyzer, analysis) + footer);
}

}  // namespace manysuns
