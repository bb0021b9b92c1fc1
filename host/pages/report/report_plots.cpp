#include "pages/report/report_plots.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/numerics/median.h"
#include "analysis/resistance/rs_split.h"
#include "pages/report/plot.h"

namespace manysuns {
namespace {

Html note(std::string_view text) { return element("p class=note", text); }

/// Wide enough for the better half of the points, so that a few doubtful ones do not flatten the rest.
Axis rs_axis(const std::vector<Series>& all, const RsUnit& unit) {
  std::vector<PlotPoint> points;
  for (const Series& series : all) points.insert(points.end(), series.points.begin(), series.points.end());
  Axis axis{.title = "Rs, " + unit.symbol};
  if (points.size() < 8) return axis;
  std::ranges::sort(points, {}, &PlotPoint::sigma);
  const double typical_sigma = points[points.size() / 2].sigma;
  std::erase_if(points, [&](const PlotPoint& point) {
    return point.sigma > 3 * typical_sigma && point.sigma > 0.02 * std::abs(point.y);
  });
  const auto [low, high] = std::ranges::minmax(points, {}, &PlotPoint::y);
  const double margin = 0.1 * (high.y - low.y) + 0.01 * std::abs(high.y);
  axis.low = low.y - margin;
  axis.high = high.y + margin;
  return axis;
}

std::string light_name(std::optional<double> suns, double photocurrent_a) {
  if (photocurrent_a == 0) return "dark";
  return suns ? fmt::format("{:.3g} sun", *suns) : fmt::format("Ig = {:.3g} A", photocurrent_a);
}

}  // namespace

RsUnit::RsUnit(const Json& result) : symbol("Ω") {
  const auto area_cm2 = number_at(result, "area_cm2");
  if (area_cm2 && number_at(result, "cells_in_series") == 1) {
    symbol = "Ω·cm²";
    per_ohm = *area_cm2;
  } else if (number_at(result, "iv.isc_a") > 0.1 && number_at(result, "iv.voc_v") < 2) {
    symbol = "mΩ";
    per_ohm = 1e3;
  }
}

Html curves_panel(const Analyzer& analyzer, const Analysis& analysis) {
  std::vector<Series> all;
  double top_a = 0;
  analyzer.for_each_curve(
      [&](std::optional<double>, std::span<const double> voltage_v, std::span<const double> current_a) {
        Series& series = all.emplace_back();
        for (std::size_t i = 0; i < voltage_v.size(); ++i) series.points.push_back({voltage_v[i], current_a[i]});
        top_a = std::max(top_a, current_a.front());
      });
  if (all.empty()) return {};
  for (Series& series : all) series.colour = shade(top_a > 0 ? series.points.front().y / top_a : 0);
  const IvPoints& iv = analysis.iv;
  if (iv.pmp_w) all.push_back({"Maximum power", kRed, Stroke::kDots, {{*iv.vmp_v, *iv.imp_a}}});
  Axis voltage{.title = "Voltage, V"};
  Axis current{.title = "Current, A"};
  if (iv.voc_v && iv.isc_a) {
    voltage = {voltage.title, -0.05 * *iv.voc_v, 1.08 * *iv.voc_v};
    current = {current.title, -0.2 * top_a, 1.06 * top_a};
  }
  return panel("Curves", plot(voltage, current, all) + note(analysis.charge
                                                                ? "As measured, after the correction for stored charge."
                                                                : "As measured. Brighter is more orange."));
}

Html rs_surface_panel(const Analysis& analysis, const RsUnit& unit) {
  constexpr std::size_t kMostRows = 7;
  const RsSurface& surface = analysis.turek.surface;
  std::vector<Series> all;
  // Near zero current the sigmas explode, and those points would hide the others.
  std::vector<double> sigmas_ohm;
  surface.for_each_point([&](const RsPoint& point) { sigmas_ohm.push_back(point.sigma_ohm); });
  if (sigmas_ohm.empty()) return {};
  const double doubtful_ohm = std::max(2 * median(sigmas_ohm), 0.01 * std::abs(analysis.turek.rs_mpp_ohm.value_or(0)));
  const std::size_t shown = std::min(surface.rows.size(), kMostRows);
  for (std::size_t n = 0; n < shown; ++n) {
    const RsSurface::Row& row = surface.rows[n * (surface.rows.size() - 1) / std::max<std::size_t>(shown - 1, 1)];
    Series& series = all.emplace_back(
        Series{light_name(row.suns, row.photocurrent_a),
               shade(row.photocurrent_a / std::max(surface.rows.back().photocurrent_a, 1e-30)), Stroke::kLineAndDots});
    surface.for_each_point([&](const RsPoint& point) {
      if (point.photocurrent_a != row.photocurrent_a || point.sigma_ohm > doubtful_ohm) return;
      series.points.push_back({point.current_a, point.rs_ohm * unit.per_ohm, point.sigma_ohm * unit.per_ohm});
    });
  }
  if (all.empty()) return {};
  return panel("Rs against current and light",
               plot({.title = "Current, A (positive when the cell delivers)"}, rs_axis(all, unit), all) +
                   note(fmt::format("By Turek's iteration, with bars of one sigma. {} of {} intensities are shown, "
                                    "without their least certain points.",
                                    shown, surface.rows.size())));
}

Html rs_split_panel(const Analysis& analysis, const RsUnit& unit, double thermal_v) {
  const RsSurface& surface = analysis.turek.surface;
  if (!analysis.lr_rs.infinity_ohm && !analysis.dark_lr_rs.infinity_ohm) return {};
  const auto model = [&](const RsSplit& split, double bypass_s) {
    return unit.per_ohm * (*split.nondistributed_ohm + *split.infinity_ohm / (1 + bypass_s * *split.infinity_ohm));
  };
  std::vector<Series> all{{"Measured", kGrey, Stroke::kDots},
                          {"LR-Rs", kBlue},
                          {"Its non-distributed part", kBlue, Stroke::kDashed},
                          {"Strip model, at 1 sun", kOrange}};
  const bool from_dark = !analysis.lr_rs.infinity_ohm;
  std::vector<double> junctions_a = from_dark ? std::vector<double>() : surface.junction_a;
  for (const DarkRsPoint& point : from_dark ? analysis.dark_rs : std::vector<DarkRsPoint>()) {
    all[0].points.push_back({point.junction_a, point.rs_ohm * unit.per_ohm});
    junctions_a.push_back(point.junction_a);
  }
  surface.for_each_point([&](const RsPoint& point) {
    if (point.sigma_ohm < 0.05 * std::abs(point.rs_ohm))
      all[0].points.push_back({point.photocurrent_a - point.current_a, point.rs_ohm * unit.per_ohm});
  });
  const RsSplit& split = from_dark ? analysis.dark_lr_rs : analysis.lr_rs;
  for (std::size_t k = 0; k < junctions_a.size(); ++k) {
    const double junction_a = junctions_a[k];
    all[1].points.push_back({junction_a, model(split, lr_rs_bypass_s(junction_a, thermal_v, analysis.lr_rs_g))});
    all[2].points.push_back({junction_a, *split.nondistributed_ohm * unit.per_ohm});
    if (from_dark || !analysis.strip.infinity_ohm || !analysis.iv.isc_a) continue;
    const double bypass_s = strip_bypass_s(junction_a, *analysis.iv.isc_a - junction_a, surface.log_slope_v[k]);
    all[3].points.push_back({junction_a, model(analysis.strip, bypass_s)});
  }
  return panel("The two parts of Rs",
               plot({.title = "Junction current, A"}, {.title = "Rs, " + unit.symbol}, all) +
                   note("The part that fades as the junction conducts is distributed: fingers and emitter. "
                        "What stays is not: contacts, base and busbars."));
}

Html aberle_panel(const Json& result, const RsUnit& unit) {
  std::vector<Series> all{{"In the light", kOrange, Stroke::kLineAndDots},
                          {"In the dark", kBlue, Stroke::kLineAndDots}};
  for (const auto& [key, sign, series] : {std::tuple("light", 1, all.data()), {"dark", -1, &all[1]}}) {
    for (const Json& point : result["aberle"][key]) {
      const double current_a = sign * point["current_a"].get<double>();
      if (current_a <= 0) continue;
      series->points.push_back(
          {current_a, point["rs_ohm"].get<double>() * unit.per_ohm, point["sigma_ohm"].get<double>() * unit.per_ohm});
    }
  }
  if (all[0].points.empty() || all[1].points.empty()) return {};
  return panel("Rs in the light and in the dark",
               plot({.title = "Size of the current, A"}, rs_axis(all, unit), all) +
                   note("Aberle's curves. A dark measurement reads less than the cell has at work."));
}

Html ideality_panel(const Analysis& analysis) {
  Series series{.colour = kBlue, .stroke = Stroke::kLineAndDots};
  for (const IdealityPoint& point : analysis.ideality) series.points.push_back({point.junction_v, point.n});
  if (series.points.size() < 3) return {};
  return panel("Local ideality",
               plot({.title = "Junction voltage, V"}, {.title = "n"}, {series}) +
                   note("From Voc against light, so free of Rs. Above 1 points to the space-charge region, edges "
                        "or a shunt; below 1, to Auger recombination."));
}

Html wafer_panel(const Analysis& analysis) {
  const Wafer& wafer = analysis.wafer;
  if (!wafer.lifetime_s) return {};
  std::string text = fmt::format("At the maximum power point the lifetime is {:.4g} µs.", 1e6 * *wafer.lifetime_s);
  if (wafer.doping_per_cm3) text += fmt::format(" The doping is {:.2g}×10¹⁵/cm³.", 1e-15 * *wafer.doping_per_cm3);
  if (wafer.j0_a_per_cm2) {
    text += fmt::format(" The surfaces have a J0 of {:.2g} fA/cm², and the bulk recombines at {:.2g} /ms.",
                        1e15 * *wafer.j0_a_per_cm2, 1e-3 * wafer.bulk_rate_per_s.value_or(0));
  }
  if (wafer.points.size() < 3) return panel("The wafer", element("p", text));
  std::vector<Series> all{
      {"From the stored charge", kBlue},
      {"Maximum power", kRed, Stroke::kDots, {{1e-15 * *wafer.excess_per_cm3, 1e6 * *wafer.lifetime_s}}}};
  for (const LifetimePoint& point : wafer.points)
    all[0].points.push_back({1e-15 * point.excess_per_cm3, 1e6 * point.lifetime_s});
  return panel("The wafer", plot({.title = "Excess carriers, 10¹⁵/cm³"}, {.title = "Lifetime, µs"}, all) + note(text));
}

}  // namespace manysuns
