#include <algorithm>
#include <cmath>
#include <utility>

#include "files/curves/table_contents.h"
#include "files/repair/temperatures.h"

namespace manysuns::readers {
namespace {

constexpr double kDimmestSettledSuns = 0.01;

/// The rows of a Suns-Voc trace that count. While a flash rises the cell lags behind it, and below a hundredth of a
/// sun the stored charge, and not the light, sets the voltage.
std::pair<std::size_t, std::size_t> settled_rows(const tables::Section& section, const Scaled& time,
                                                 const Scaled& suns) {
  // Of the peak.
  constexpr double kDecayed = 0.5;
  constexpr double kLongestFlashS = 1;
  std::size_t peak = section.first_row;
  for (std::size_t row = peak; row < section.end_row; ++row) {
    if (suns[row] > suns[peak] || std::isnan(suns[peak])) peak = row;
  }
  const bool decays = 2 * (peak - section.first_row) < section.end_row - section.first_row &&
                      suns[section.end_row - 1] < kDecayed * suns[peak];
  if (!time || !decays) return {section.first_row, section.end_row};
  std::size_t end = peak;
  const bool brief = time[section.end_row - 1] - time[peak] < kLongestFlashS;
  while (end < section.end_row && !(brief && suns[end] < kDimmestSettledSuns)) ++end;
  return {peak, end};
}

bool names_a_result(std::string_view name) {
  return std::ranges::any_of(read_tag(name).words, [](const std::string& word) {
    return has_word("ff fill pce eta eff efficiency pmp pmpp pmax bin class", word);
  });
}

}  // namespace

bool is_series(const tables::Block& block, const Roles& roles) {
  constexpr std::size_t kMostJudged = 2000;
  constexpr std::size_t kLeastJudged = 4;
  constexpr std::size_t kPointsPerOutlier = 10;
  constexpr double kBrighter = 1.05;
  // Of the pairs.
  constexpr double kLeastRising = 0.75;
  const tables::Column& voc = block.columns[roles.voltages.front().column];
  const tables::Column& light = block.columns[(roles.light ? *roles.light : roles.currents.front()).column];
  const tables::Section& longest =
      *std::ranges::max_element(block.sections, {}, [](const tables::Section& s) { return s.end_row - s.first_row; });
  // A log of many cells may repeat its header above each.
  const bool whole = longest.end_row - longest.first_row < kLeastJudged;
  const std::size_t first = whole ? 0 : longest.first_row;
  const std::size_t end = whole ? block.rows() : longest.end_row;
  const tables::Column* temperature = roles.temperature ? &block.columns[roles.temperature->column] : nullptr;
  std::vector<std::pair<double, double>> points;
  for (const bool one_temperature : {true, false}) {
    points.clear();
    for (std::size_t row = first; row < end; row += 1 + (end - first) / kMostJudged) {
      const bool other = one_temperature && temperature != nullptr &&
                         std::abs((*temperature)[row] - (*temperature)[first]) > kSameTemperatureK;
      if (!other && !std::isnan(light[row] + voc[row])) points.emplace_back(std::abs(light[row]), std::abs(voc[row]));
    }
    if (points.size() >= kLeastJudged) break;
  }
  if (points.size() < 2) return true;
  std::ranges::sort(points);
  // In a lot, too, the cells with more current often have more voltage.
  const std::size_t outliers = points.size() / kPointsPerOutlier;
  const bool narrow = points[points.size() - 1 - outliers].first < kWideFamily * points[outliers].first;
  if (narrow && !roles.light && std::ranges::any_of(roles.names.names, names_a_result)) return false;
  if (points.size() < kLeastJudged) return true;
  // Each of the dimmer half is held against one of the brighter. A few dead cells in a lot cannot sway that.
  const std::size_t half = points.size() / 2;
  std::size_t rising = 0;
  for (std::size_t i = 0; i < half; ++i) {
    const auto& [dim, bright] = std::tie(points[i], points[points.size() - half + i]);
    if (bright.first > kBrighter * dim.first && bright.second > dim.second) ++rising;
  }
  return static_cast<double>(rising) >= kLeastRising * static_cast<double>(half);
}

void read_open_circuit(RowReader& rows) {
  const Roles& roles = rows.roles;
  const bool by_isc = !roles.currents.empty();
  const Scaled voc = rows.scales.voltage(roles.voltages.front());
  const Scaled light = by_isc ? rows.scales.current(roles.currents.front()) : rows.scales.light(roles.light);
  const Scaled temperature = rows.scales.temperature(roles.temperature);
  const bool timed = !by_isc && roles.time && rows.block.columns[roles.time->column].texts == 0;
  const Scaled time = timed ? rows.scales.plain(roles.time, Dimension::kTime) : Scaled();
  const double factor = by_isc ? rows.to_amperes(light, roles.currents.front(), rows.reading.area_cm2) : 1;
  Series series{.file = rows.reading.note.file};
  std::size_t unsettled = 0;
  for (std::size_t s = 0; s < rows.block.sections.size(); ++s) {
    const tables::Section& section = rows.block.sections[s];
    const double stated_c = rows.view.surroundings[s].all.temperature_c.value_or(NAN);
    const auto [first, end] = settled_rows(section, time, light);
    unsettled += (section.end_row - section.first_row) - (end - first);
    for (std::size_t row = first; row < end; ++row) {
      if (!rows.is_complete(row, {&voc, &light})) continue;
      series.points.voc_v.push_back(voc[row]);
      (by_isc ? series.points.isc_a : series.points.suns).push_back(light[row] * factor);
      series.temperature_c.push_back(
          temperature && !(std::abs(temperature[row] - stated_c) < kSensorAgreesK) ? temperature[row] : stated_c);
    }
  }
  if (unsettled > 0)
    rows.scales.note(
        fmt::format("without {} rows before the flash's peak or below {} sun", unsettled, kDimmestSettledSuns));
  if (std::ranges::all_of(series.temperature_c, [](double celsius) { return std::isnan(celsius); }))
    series.temperature_c.clear();
  rows.reading.series.push_back(std::move(series));
}

void read_short_circuit(RowReader& rows) {
  const Role& role = rows.roles.currents.front();
  const Scaled isc = rows.scales.current(role);
  const Scaled light = rows.scales.light(rows.roles.light);
  const double factor = rows.to_amperes(isc, role, rows.reading.area_cm2);
  for (std::size_t row = 0; row < rows.block.rows(); ++row) {
    if (rows.is_complete(row, {&isc, &light})) rows.reading.short_circuit.push_back({light[row], isc[row] * factor});
  }
}

}  // namespace manysuns::readers
