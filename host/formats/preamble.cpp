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
  const std::string_view numerals = leading_numerals(text);
  const std::optional<double> value = number_with_either_mark(strip(numerals, ","));
  if (!value) return std::nullopt;
  const std::string_view rest = strip(trim(text.substr(numerals.size())), kPadding);
  return Stated{*value, find_unit(rest.substr(0, rest.find_first_of(",;\t(#")))};
}

/// One line that may be a setting.
class Setting {
 public:
  Setting(const TextLine& line, const std::string& file) : line_(line), file_(file) {
    const std::string_view text = strip(line.text, "#%/ \t\",;");
    const std::size_t mark = text.find_first_of(":=;,\t|");
    const std::size_t cut = std::min(mark != std::string_view::npos ? mark : text.find(' '), text.size());
    key_ = strip(text.substr(0, cut), kPadding);
    value_text_ = trim(strip(text.substr(cut), kPadding));
    label_ = read_label(key_);
    stated_ = read_value(value_text_);
    const bool sentence = mark == std::string_view::npos && !stated_;
    if (sentence || !label_.exact || value_text_.empty()) label_.quantity = Quantity::kUnknown;
  }

  [[nodiscard]] Quantity quantity() const { return label_.quantity; }
  [[nodiscard]] std::optional<Unit> unit() const { return label_.unit || !stated_ ? label_.unit : stated_->unit; }
  [[nodiscard]] bool has_number() const { return stated_.has_value(); }

  std::optional<double> value(Dimension dimension, double low, double high, std::string_view what,
                              std::vector<std::string>& warnings) const {
    const Unit own = unit().value_or(Unit{.dimension = dimension});
    const double number = stated_ ? stated_->value * own.factor + own.offset : NAN;
    const bool whole = dimension != Dimension::kNone || number == std::round(number);
    if (label_.unknown_unit.empty() && own.dimension == dimension && whole && number >= low && number <= high)
      return number;
    // Our own keys end in their unit. Another lab's line that only looks like one must not stop the reading.
    if (key_.find('_') != std::string_view::npos)
      fail_at(file_, line_.number, "{} is not {}", in_quotes(value_text_), what);
    warnings.push_back(
        fmt::format("{}:{}: {} is not {}, and is ignored.", file_, line_.number, in_quotes(value_text_), what));
    return std::nullopt;
  }

 private:
  const TextLine& line_;
  const std::string& file_;
  std::string_view key_;
  std::string_view value_text_;
  Label label_;
  std::optional<Stated> stated_;
};

}  // namespace

Preamble read_preamble(const std::vector<TextLine>& lines, const std::string& file) {
  Preamble preamble;
  for (const TextLine& line : lines) {
    const Setting setting(line, file);
    if (setting.quantity() == Quantity::kArea) {
      preamble.area_cm2 = setting.value(Dimension::kArea, 1e-8, 1e7, "an area above zero", preamble.warnings);
    } else if (setting.quantity() == Quantity::kTemperature) {
      preamble.temperature_c =
          setting.value(Dimension::kTemperature, -270, 250, "a temperature in °C", preamble.warnings);
    } else if (setting.quantity() == Quantity::kCellsInSeries) {
      const auto cells = setting.value(Dimension::kNone, 1, 1e4, "a count of cells", preamble.warnings);
      if (cells) preamble.cells_in_series = static_cast<int>(*cells);
    } else if (setting.quantity() == Quantity::kLight && setting.has_number()) {
      // Without a unit, 100 or 1000 is more likely mW/cm² or W/m² than suns.
      preamble.suns = setting.value(Dimension::kLight, 0, setting.unit() ? 1e4 : 5, "an intensity with a known unit",
                                    preamble.warnings);
    }
  }
  return preamble;
}

}  // namespace manysuns
