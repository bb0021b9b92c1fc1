#include "results/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>

#include "results/inputs.h"
#include "results/values.h"

namespace manysuns {
namespace {

struct CauseWords {
  std::string_view label;
  std::string_view where_to_look;
};
/// In the order of `Cause`.
constexpr std::array<CauseWords, kCauseNames.size()> kCauseWords{
    {{"Poor contact", "the probes, the contacts and the firing"},
     {"Resistive fingers or emitter", "the fingers and the emitter, and the probes"},
     {"A crack, or one poor probe", "the cells for cracks, and each probe"},
     {"A shunt", "the edge isolation, for shunts"},
     {"Early breakdown", "the wafers, the texture and the edges"},
     {"Too little current", "the cells for lost area, the optics and the station's light"},
     {"Recombination", "the wafers, the passivation and the cut edges"},
     {"Another instrument's result", "the instrument that gives it"},
     {"No single cause", "the probes and the recipe"}}};

/// With as many digits as it takes to tell the value from its bound.
std::string beside(double value, double bound) {
  int digits = 5;
  while (digits < 17 && fmt::format("{:.{}g}", value, digits) == fmt::format("{:.{}g}", bound, digits)) ++digits;
  return value == bound ? fmt::format("{}", value) : fmt::format("{:.{}g}", value, digits);
}

/// All that follows the value's name. `amount` gets each number as it was rounded, and may give it a unit.
std::string predicate(const Reason& reason, const std::function<std::string(const std::string&)>& amount) {
  using Kind = Reason::Kind;
  if (reason.kind == Kind::kMissing) return "has no value, so its limit cannot be checked";
  if (reason.kind == Kind::kInDoubt)
    return fmt::format("is in doubt ({}), so its limit cannot be checked", reason.doubt);
  const double value = reason.measured.value_or(NAN);
  if (!reason.bound) return fmt::format("is {}, a class that no bin takes", amount(fmt::format("{}", value)));
  const std::string measured = amount(beside(value, *reason.bound));
  const std::string bound = amount(fmt::format("{}", *reason.bound));
  if (reason.kind == Kind::kNoBin) return fmt::format("is {}, outside the bins, which end at {}", measured, bound);
  const bool low = reason.kind == Kind::kTooLow;
  std::string place = low ? "below" : "above";
  if (reason.guard_band)
    place = fmt::format("within the guard band of {} at", amount(fmt::format("{:.2g}", *reason.guard_band)));
  return fmt::format("is {}, {} the {} of {}", measured, place, low ? "minimum" : "maximum", bound);
}

std::string with_spaces(std::string_view name) {
  std::string words(name);
  std::ranges::replace(words, '_', ' ');
  return words;
}

std::string capitalised(std::string words) {
  if (!words.empty() && words[0] >= 'a' && words[0] <= 'z') words[0] = static_cast<char>(words[0] - 'a' + 'A');
  return words;
}

}  // namespace

std::string label_of(std::string_view key) {
  if (const auto id = find_value(key)) return value_table()[*id].label;
  if (key.starts_with(kInputPrefix)) key.remove_prefix(kInputPrefix.size());
  return capitalised(with_spaces(key));
}

std::string amount_of(std::string_view key, double value, int digits) {
  const auto id = find_value(key);
  if (!id) return fmt::format("{:.15g}", value);
  const DisplayUnit& unit = value_table()[*id].unit;
  return fmt::format("{:.{}g}{}{}", value * unit.scale, digits, unit.symbol.empty() ? "" : " ", unit.symbol);
}

std::string reason_text(const Reason& reason) {
  if (reason.kind == Reason::Kind::kNotMeasured) return "not measured: " + reason.fault.text();
  return reason.value + ' ' + predicate(reason, [](const std::string& number) { return number; });
}

std::vector<std::string> reason_texts(const std::vector<Reason>& reasons) {
  std::vector<std::string> texts(reasons.size());
  std::ranges::transform(reasons, texts.begin(), reason_text);
  return texts;
}

std::string reason_in_words(const Reason& reason) {
  if (reason.kind == Reason::Kind::kNotMeasured) return "Not measured: " + reason.fault.detail;
  return label_of(reason.value) + ' ' + predicate(reason, [&](const std::string& rounded) {
           double number = 0;
           std::from_chars(rounded.data(), rounded.data() + rounded.size(), number);
           return amount_of(reason.value, number, 15);
         });
}

std::string_view label_of(Cause cause) { return kCauseWords.at(static_cast<std::size_t>(cause) - 1).label; }

std::string_view where_to_look(Cause cause) {
  return kCauseWords.at(static_cast<std::size_t>(cause) - 1).where_to_look;
}

}  // namespace manysuns
