#include "files/curves/units.h"

#include <algorithm>
#include <array>
#include <utility>

#include "support/text.h"

namespace manysuns::readers {
namespace {

using enum Dimension;

struct Spelling {
  /// Folded, and separated by spaces.
  std::string_view folded;
  Unit unit;
};

constexpr std::array kSpellings{
    Spelling{"v volt volts vdc voltdc voltsdc", {"V", kVoltage}},
    Spelling{"mv millivolt millivolts", {"mV", kVoltage, 1e-3}},
    Spelling{"a amp amps ampere amperes ampdc ampsdc", {"A", kCurrent}},
    Spelling{"ma milliamp milliamps", {"mA", kCurrent, 1e-3}},
    Spelling{"ua", {"µA", kCurrent, 1e-6}},
    Spelling{"na", {"nA", kCurrent, 1e-9}},
    Spelling{"acm2 apcm2 ampscm2", {"A/cm2", kCurrentDensity}},
    Spelling{"macm2 mapcm2 masqcm masquarecm", {"mA/cm2", kCurrentDensity, 1e-3}},
    Spelling{"uacm2", {"µA/cm2", kCurrentDensity, 1e-6}},
    Spelling{"mam2", {"mA/m2", kCurrentDensity, 1e-7}},
    Spelling{"am2", {"A/m2", kCurrentDensity, 1e-4}},
    Spelling{"s sec seconds", {"s", kTime}},
    Spelling{"ms msec", {"ms", kTime, 1e-3}},
    Spelling{"us usec", {"µs", kTime, 1e-6}},
    Spelling{"sun suns", {"suns", kLight}},
    Spelling{"wm2 wpm2 wsqm wattm2 wattsm2", {"W/m2", kLight, 1e-3}},
    Spelling{"kwm2", {"kW/m2", kLight}},
    Spelling{"mwcm2 mwpcm2 mwsqcm mwsquarecm", {"mW/cm2", kLight, 1e-2}},
    Spelling{"wcm2", {"W/cm2", kLight, 10}},
    Spelling{"% %sun percent", {"%", kLight, 1e-2}},
    Spelling{"w watt watts wp", {"W", kPower}},
    Spelling{"mw", {"mW", kPower, 1e-3}},
    Spelling{"ohm ohms", {"ohm", kResistance}},
    Spelling{"mohm", {"mohm", kResistance, 1e-3}},
    Spelling{
        "cm2 sqcm squarecm cmsq cmsquared qcm squarecentimeter squarecentimeters squarecentimetre squarecentimetres",
        {"cm2", kArea}},
    Spelling{
        "mm2 sqmm squaremm mmsq mmsquared qmm squaremillimeter squaremillimeters squaremillimetre squaremillimetres",
        {"mm2", kArea, 1e-2}},
    Spelling{"m2 sqm squarem qm squaremeter squaremeters squaremetre squaremetres", {"m2", kArea, 1e4}},
    Spelling{"um micron microns", {"µm", kThickness}},
    Spelling{"c degc degreec degreesc gradc celsius degcelsius degreecelsius degreescelsius gradcelsius centigrade",
             {"°C", kTemperature}},
    Spelling{"k degk kelvin", {"K", kTemperature, 1, -273.15}},
    Spelling{"f degf degreef degreesf fahrenheit degreesfahrenheit", {"°F", kTemperature, 5.0 / 9, -160.0 / 9}},
};

}  // namespace

std::string fold(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 12> kSigns{{{"²", "2"},
                                                                                  {"µ", "u"},
                                                                                  {"μ", "u"},
                                                                                  {"Ω", "ohm"},
                                                                                  {"\u2126", "ohm"},
                                                                                  {"℃", "c"},
                                                                                  {"é", "e"},
                                                                                  {"ä", "ae"},
                                                                                  {"Ä", "ae"},
                                                                                  {"ü", "ue"},
                                                                                  {"_per_", ""},
                                                                                  {" per ", ""}}};
  const std::string lower = to_lower(text);
  std::string folded;
  for (std::string_view rest = lower; !rest.empty();) {
    const char c = rest.front();
    const bool plain = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '%';
    const auto* const sign =
        plain ? kSigns.end() : std::ranges::find_if(kSigns, [&](const auto& s) { return rest.starts_with(s.first); });
    if (sign != kSigns.end()) {
      folded += sign->second;
    } else if (plain) {
      folded += c;
    }
    rest.remove_prefix(sign != kSigns.end() ? sign->first.size() : 1);
  }
  return folded;
}

std::optional<Unit> find_unit(std::string_view text) {
  const std::string folded = fold(text);
  const auto* const found =
      std::ranges::find_if(kSpellings, [&](const Spelling& s) { return has_word(s.folded, folded); });
  return found != kSpellings.end() ? std::optional(found->unit) : std::nullopt;
}

bool looks_like_unit(std::string_view text) {
  return find_unit(text) || text.starts_with('[') || text.starts_with('(') ||
         has_word("1 no h min hz ohmcm2 pct au", fold(text)) || fold(text).empty();
}

}  // namespace manysuns::readers
