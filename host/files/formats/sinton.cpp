// A raw file of a Sinton flash tester. Each flash holds one load setting while the light dies away, so all flashes
// read at one intensity make one curve.
#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "analysis/numerics/local_fit.h"
#include "files/formats/instruments.h"
#include "files/tables/fields.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

constexpr std::size_t kMostValues = 20'000'000;
enum TraceChannel : std::uint8_t { kLightTrace = 1, kVoltageTrace = 2, kCurrentTrace = 3 };

/// The lines of the form key = "value". Of two with one key, the later counts.
class Entries {
 public:
  explicit Entries(const tables::SourceText& source) : file_(source.name) {
    std::size_t number = 1;
    for (std::string_view rest = source.sheets.front().text; !rest.empty(); ++number) {
      const std::string_view line = take_line(rest);
      const std::size_t equals = line.find(" = ");
      if (equals == std::string_view::npos) continue;
      std::string_view value = trim(line.substr(equals + 3));
      if (value.size() >= 2 && value.front() == '"' && value.back() == '"') value = value.substr(1, value.size() - 2);
      if (entries_.size() > 100'000) fail_at(file_, number, "the file holds too many settings");
      entries_[trim(line.substr(0, equals))] = {number, value};
    }
  }

  [[nodiscard]] bool has(std::string_view key) const { return entries_.contains(key); }

  [[nodiscard]] double number(std::string_view key, bool may_be_zero = false) const {
    const double value = to_number(key, entry(key).second);
    if (value == 0 && !may_be_zero) refuse(key, "it must not be zero");
    return value;
  }

  /// An array of flash × channel × sample, or of one flash without that first size.
  struct Flashes {
    std::size_t channels = 0;
    std::size_t samples = 0;
    std::vector<double> values;

    [[nodiscard]] std::size_t count() const { return values.empty() ? 0 : values.size() / channels / samples; }
    [[nodiscard]] std::span<const double> trace(std::size_t flash, TraceChannel channel) const {
      return std::span(values).subspan((flash * channels + channel) * samples, samples);
    }
  };

  [[nodiscard]] Flashes flashes(std::string_view key) const {
    if (!has(key)) return {};
    const std::string_view text = entry(key).second;
    constexpr std::string_view kStart = "<size(s)=";
    const std::size_t close = text.find('>');
    if (!text.starts_with(kStart) || close == std::string_view::npos)
      refuse(key, "it does not start with its sizes; is the file cut short?");
    const std::vector<double> sizes = numbers(key, text.substr(kStart.size(), close - kStart.size()));
    Flashes result{.values = numbers(key, text.substr(close + 1))};
    double count = 1;
    for (const double size : sizes) count *= size >= 0 && size == std::floor(size) ? size : NAN;
    if (count != static_cast<double>(result.values.size()))
      refuse(key, fmt::format("it holds {} values where its sizes make {}", result.values.size(), count));
    if (result.values.empty()) return {};
    if (sizes.size() < 2 || sizes[sizes.size() - 2] <= static_cast<double>(kCurrentTrace))
      refuse(key, "it has too few channels");
    result.channels = static_cast<std::size_t>(sizes[sizes.size() - 2]);
    result.samples = static_cast<std::size_t>(sizes.back());
    return result;
  }

  [[noreturn]] void refuse(std::string_view key, std::string_view cause) const {
    fail_at(file_, entry(key).first, "{}: {}", key, cause);
  }

 private:
  [[nodiscard]] const std::pair<std::size_t, std::string_view>& entry(std::string_view key) const {
    if (!has(key)) fail("{}: this Sinton file has no line \"{}\"", file_, key);
    return entries_.at(key);
  }

  [[nodiscard]] double to_number(std::string_view key, std::string_view word) const {
    double value = 0;
    if (tables::read_field(word, word.find(',') != std::string_view::npos ? ',' : '.', value) !=
        tables::FieldKind::kNumber) {
      refuse(key, in_quotes(word) + " is not a number");
    }
    return value;
  }

  [[nodiscard]] std::vector<double> numbers(std::string_view key, std::string_view text) const {
    std::vector<double> values;
    for (text = trim(text); !text.empty(); text = trim(text)) {
      const std::string_view word = text.substr(0, text.find(' '));
      if (values.size() == kMostValues) refuse(key, "it holds too many values");
      values.push_back(to_number(key, word));
      text.remove_prefix(word.size());
    }
    return values;
  }

  std::string_view file_;
  std::map<std::string_view, std::pair<std::size_t, std::string_view>> entries_;
};

struct Transfers {
  double light_v_per_sun;
  double volts_per_v;
  double v_per_ampere;
};

/// The curves lie this far apart, in suns.
constexpr double kLightStep = 0.05;
constexpr double kBelowPeakSuns = 0.03;
constexpr std::size_t kFlashesPerMisfire = 10;

/// The first sample after a flash's peak whose light is below this, or the count of samples.
std::size_t first_below(std::span<const double> light, double level) {
  const auto past =
      std::find_if(std::ranges::max_element(light), light.end(), [&](double value) { return value < level; });
  return static_cast<std::size_t>(past - light.begin());
}

/// Voltage and current as the light falls through `suns`, after its peak, from a fit over all samples up to halfway
/// to the next curve. Bright flashes fall so fast that they need a little more. Never extrapolated.
std::optional<std::pair<double, double>> point_at(const Entries::Flashes& all, std::size_t flash, double suns,
                                                  const Transfers& transfers) {
  constexpr double kLeastWindow = 0.04;
  constexpr double kMostWindow = 0.1;
  constexpr std::size_t kSamplesForABend = 12;
  const auto light = all.trace(flash, kLightTrace);
  const double level = suns * transfers.light_v_per_sun;
  const auto peak = static_cast<std::size_t>(std::ranges::max_element(light) - light.begin());
  const std::size_t past = first_below(light, level);
  if (past == peak || past == light.size()) return std::nullopt;
  const double window = std::clamp(kLightStep / 2 / suns, kLeastWindow, kMostWindow) * level;
  // The load is still settling at the peak, so the window ends halfway to it.
  const std::size_t first = std::min(first_below(light, std::min(level + window, (level + light[peak]) / 2)), past - 1);
  const std::size_t count = std::max(first_below(light, level - window), past + 1) - first;
  const auto at = [&](TraceChannel channel) {
    const LocalFit fit(light.subspan(first, count), all.trace(flash, channel).subspan(first, count),
                       count >= kSamplesForABend ? 2 : 1);
    return fit.polynomial(fit.top_degree())(level);
  };
  return std::pair(at(kVoltageTrace) * transfers.volts_per_v, at(kCurrentTrace) / transfers.v_per_ampere);
}

/// Below a hundredth of a sun the stored charge, and not the light, sets the voltage.
OpenCircuitSeries suns_voc_of(const Entries::Flashes& open, const Transfers& transfers) {
  OpenCircuitSeries series;
  const auto light = open.trace(0, kLightTrace);
  for (auto i = static_cast<std::size_t>(std::ranges::max_element(light) - light.begin()); i < light.size(); ++i) {
    if (light[i] < 0.01 * transfers.light_v_per_sun) break;
    series.suns.push_back(light[i] / transfers.light_v_per_sun);
    series.voc_v.push_back(open.trace(0, kVoltageTrace)[i] * transfers.volts_per_v);
  }
  return series;
}

}  // namespace

std::optional<FileReading> read_sinton(const tables::SourceText& source) {
  const std::string_view start = std::string_view(source.sheets.front().text).substr(0, 32768);
  if (start.find("Voltage Transfer = ") == std::string_view::npos ||
      start.find("Reference Constant") == std::string_view::npos)
    return std::nullopt;
  const Entries entries(source);
  const Transfers transfers{entries.number("Reference Constant (V/sun)"), entries.number("Voltage Transfer"),
                            entries.number("Current Transfer")};
  const std::array all{entries.flashes("Averaged Data Out (Isc Array)"),
                       entries.flashes("Averaged Data Out (VLoad Array)"),
                       entries.flashes("Averaged Data Out (Voc Array)")};

  FileReading reading{.note = {source.name, "Sinton raw file", {"the VLoad, Isc and Voc flashes, after their peaks"}}};
  const auto reaching = [&](double suns) {
    std::size_t count = 0;
    for (std::size_t flash = 0; flash < all[1].count(); ++flash)
      count += point_at(all[1], flash, suns, transfers) ? 1 : 0;
    return count;
  };
  // A flash that misfired costs its own points only.
  const std::size_t least_loads = std::max<std::size_t>(all[1].count() - all[1].count() / kFlashesPerMisfire, 1);
  for (int twentieths = 2; twentieths <= 24; ++twentieths) {
    Curve curve{.suns = twentieths / 20.0};
    // Near its peak a flash has not settled, so a curve must lie well below it.
    if (reaching(*curve.suns) < least_loads || reaching(*curve.suns + kBelowPeakSuns) * 2 < all[1].count()) continue;
    for (const Entries::Flashes& flashes : all) {
      for (std::size_t flash = 0; flash < flashes.count(); ++flash) {
        const auto point = point_at(flashes, flash, *curve.suns, transfers);
        if (!point) continue;
        curve.voltage_v.push_back(point->first);
        curve.current_a.push_back(point->second);
      }
    }
    reading.add_curve(std::move(curve));
  }
  if (all[2].count() > 0) reading.series.push_back({suns_voc_of(all[2], transfers)});
  if (reading.sweeps.empty() && reading.series.empty())
    fail("{}: this Sinton file holds no usable flash; is it cut short?", source.name);

  if (entries.has("Temperature (C)")) reading.temperature_c = entries.number("Temperature (C)", true);
  const char* area = entries.has("Total Area (cm2)") ? "Total Area (cm2)" : "Cell Area (cm2)";
  if (entries.has(area)) reading.area_cm2 = std::abs(entries.number(area));
  if (constexpr std::string_view kCells = "Number of Cells per String"; entries.has(kCells)) {
    if (entries.number(kCells) < 1 || entries.number(kCells) > 1e4) entries.refuse(kCells, "this is no count of cells");
    reading.cells_in_series = static_cast<int>(entries.number(kCells));
  }
  return reading;
}

}  // namespace manysuns::readers
