#include "formats/preamble.h"

#include <algorithm>
#include <cmath>

#include "formats/units.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::string_view kPadding = " \t\",;|:=";

std::string_view strip(std::string_view text, std::string_view padding) {
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

struct Stated {
  double value = 0;
  std::optional<Unit> unit;
};

/// A number with either decimal mark, and perhaps a unit after it.
std::optional<Stated> read_value(std::string_view text) {
  const std::size_t end = std::min(text.find_first_not_of("0123456789+-.,eE"), text.size());
  const std::string_view number = strip(text.substr(0, end), ",");
  const std::size_t last_mark = number.find_last_of(".,");
  Stated stated;
  if (read_field(number, last_mark != std::string_view::npos ? number[last_mark] : '.', stated.value) !=
      FieldKind::kNumber) {
    return std::nullopt;
  }
  const std::string_view rest = strip(trim(text.substr(end)), kPadding);
  stated.unit = find_unit(rest.substr(0, rest.find_first_of(",;\t(#")));
  return stated;
}

}  // namespace

Preamble read_preamble(const std::vector<TextLine>& lines, const std::string& file) {
  Preamble preamble;
  for (const TextLine& line : lines) {
    const std::string_view text = strip(line.text, "#%/ \t\",;");
    std::size_t cut = text.find_first_of(":=;,\t|");
    if (cut == std::string_view::npos) cut = text.find(' ');
    if (cut == std::string_view::npos) continue;
    const Label label = read_label(strip(text.substr(0, cut), kPadding));
    const std::string_view value_text = trim(strip(text.substr(cut), kPadding));
    const auto stated = read_value(value_text);
    const auto in_range = [&](Dimension dimension, double low, double high,
                              std::string_view what) -> std::optional<double> {
      if (!stated && text[cut] == ' ') return std::nullopt;  // A sentence, not a setting.
      const auto unit = label.unit ? label.unit : (stated ? stated->unit : std::nullopt);
      const bool fits = label.unknown_unit.empty() && (!unit || unit->dimension == dimension);
      const double value = stated ? stated->value * (unit ? unit->factor : 1) + (unit ? unit->offset : 0) : NAN;
      if (fits && value >= low && value <= high) return value;
      // Our own keys end in their unit. Another lab's line that only looks like one must not stop the reading.
      const bool own_key = text.substr(0, cut).find('_') != std::string_view::npos && !value_text.empty();
      if (own_key) fail_at(file, line.number, "{} is not {}", in_quotes(value_text), what);
      preamble.warnings.push_back(
          fmt::format("{}:{}: {} is not {}, and is ignored.", file, line.number, in_quotes(value_text), what));
      return std::nullopt;
    };
    if (!label.exact) continue;
    if (label.quantity == Quantity::kArea) {
      preamble.area_cm2 = in_range(Dimension::kArea, 1e-8, 1e7, "an area above zero");
    } else if (label.quantity == Quantity::kTemperature) {
      preamble.temperature_c = in_range(Dimension::kTemperature, -270, 250, "a temperature in °C");
    } else if (label.quantity == Quantity::kCellsInSeries) {
      const auto cells = in_range(Dimension::kNone, 1, 1e4, "a count of cells");
      if (cells && *cells != std::round(*cells))
        fail_at(file, line.number, "{} is not a whole number of cells", *cells);
      if (cells) preamble.cells_in_series = static_cast<int>(*cells);
    } else if (label.quantity == Quantity::kLight && stated) {
      // Without a unit, 100 or 1000 is more likely mW/cm² or W/m² than suns.
      const bool has_unit = label.unit || stated->unit;
      preamble.suns = in_range(Dimension::kLight, 0, has_unit ? 1e4 : 5, "an intensity with a known unit");
    }
  }
  return preamble;
}

}  // namespace manysuns
