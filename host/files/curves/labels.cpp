#include "files/curves/labels.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "files/tables/fields.h"
#include "support/text.h"

namespace manysuns::readers {
namespace {

using Words = std::vector<std::string>;

constexpr std::array<std::pair<std::string_view, Quantity>, 18> kNames{{
    {"v u voltage volt volts spannung tension tensione tensao voltaje bias potential vmeas vcell umeas ewe "
     "photovoltage",
     Quantity::kVoltage},
    {"i current amps strom stromstaerke courant corriente corrente imeas icell curr", Quantity::kCurrent},
    {"j currentdensity stromdichte currdens", Quantity::kCurrentDensity},
    {"time t zeit temps", Quantity::kTime},
    {"suns sun irradiance intensity illumination light lightintensity g e einstrahlung bestrahlungsstaerke irr irrad "
     "irradiation insolation intensitaet poa lightpower lightpowerdensity illuminationpower "
     "illuminationpowerdensity illuminationintensity lichtintensitaet bestrahlung eclairement irradiancia "
     "irraggiamento "
     "numberofsuns",
     Quantity::kLight},
    {"monitor", Quantity::kMonitor},
    {"curve curveid curveno kurve sweep scan", Quantity::kCurve},
    {"cell cellid cellname cellno pixel pixelno device deviceid devicename sample sampleid samplename module moduleid "
     "serial serialnumber dut zelle",
     Quantity::kDevice},
    {"direction scandirection sweepdirection richtung", Quantity::kDirection},
    {"isc shortcircuitcurrent ik", Quantity::kIsc},
    {"jsc shortcircuitcurrentdensity", Quantity::kJsc},
    {"voc uoc opencircuitvoltage", Quantity::kVoc},
    {"external externalresistor", Quantity::kExternalResistor},
    {"area cellarea devicearea activearea samplearea pixelarea modulearea aperturearea illuminatedarea junctionarea "
     "electrodearea surfacearea flaeche zellflaeche zellenflaeche probenflaeche modulflaeche messflaeche "
     "blendenflaeche "
     "aktiveflaeche superficie",
     Quantity::kArea},
    {"temperature temp celltemperature sampletemperature moduletemperature tcell temperatur tmod tmodule tsample "
     "zelltemperatur zellentemperatur modultemperatur messtemperatur probentemperatur chucktemperatur tischtemperatur "
     "chucktemperature chucktemp stagetemperature stagetemp substratetemperature substratetemp temperatura",
     Quantity::kTemperature},
    {"cellsinseries cells numberofcells ns seriescells cellsperstring zellenzahl anzahlzellen zelleninreihe "
     "zelleninserie",
     Quantity::kCellsInSeries},
    {"junctions numberofjunctions stackedjunctions subcells numberofsubcells", Quantity::kJunctions},
    {"thickness waferthickness dicke", Quantity::kThickness},
}};

/// They leave the quantity as it is.
constexpr std::string_view kFillers =
    "measured meas cell device dut dev sample module mod pixel pv solar ext external tot total terminal applied app "
    "appl out output active aperture mask masked designated effective incident approx actual value of the in dc "
    "working point level sense sensed read load measurement test sim simulator number";

/// They make it that of something else, or only a part of it.
constexpr std::string_view kAsides =
    "set setpoint target programmed control limit lim compliance range start stop step end ref reference monitor mon "
    "lamp led diode photodiode sensor error err std stdev sigma uncertainty fit fitted model mp mpp max min peak rec "
    "recombination gen generation bulk ifr minor srh auger radiative photo ph dir ion shunt int leak equivalent "
    "ambient amb air room coefficient coeff correction factor offset gain delay status flag abs absolute log ln norm "
    "normalized normalised electron hole";

Quantity find_quantity(std::string_view folded) {
  const auto* const found =
      std::ranges::find_if(kNames, [&](const auto& entry) { return has_word(entry.first, folded); });
  return found != kNames.end() ? found->second : Quantity::kUnknown;
}

std::string joined(std::span<const std::string> words) {
  std::string text;
  for (const std::string& word : words) text += word;
  return text;
}

Quantity quantity_of_unit(const Unit& unit) {
  if (unit.dimension == Dimension::kVoltage) return Quantity::kVoltage;
  if (unit.is_current()) return Quantity::kCurrent;
  if (unit.dimension == Dimension::kTemperature) return Quantity::kTemperature;
  return unit.symbol == "suns" ? Quantity::kLight : Quantity::kUnknown;
}

/// Of several brackets, as in "I (dark) [mA]", any may hold the unit. Returns the text without that one.
std::string take_bracketed_unit(std::string_view text, Label& label) {
  std::string name(text);
  for (std::size_t at = text.find_first_of("([", 1); at != std::string_view::npos;
       at = text.find_first_of("([", at + 1)) {
    const std::size_t close = std::min(text.find_first_of(")]", at), text.size());
    const std::string_view inside = text.substr(at + 1, close - at - 1);
    const std::string before = fold(text.substr(0, at));
    // "V(I)" and "I(V)" are functions.
    const bool function =
        (has_word("v u", before) && has_word("I J", inside)) || (has_word("i j", before) && has_word("V U", inside));
    const std::optional<Unit> unit = function ? std::nullopt : find_unit(inside);
    const Tag tag = unit || function ? Tag() : read_tag(inside);
    if (tag.states_conditions() || tag.stage != Stage::kUnstated) continue;
    const bool may_be_name =
        tag.names_a_device() || std::ranges::all_of(tag.words, [](const std::string& word) {
          return tables::is_digit(word.front()) || has_word(kAsides, word) || has_word(kFillers, word);
        });
    if (!unit && !function && may_be_name && inside.find(':') == std::string_view::npos) continue;
    const std::size_t length = std::min(close + 1, text.size()) - at;
    name.replace(at, length, length, '_');
    if (unit && !label.unit) label.unit = unit;
    if (!unit && !function) label.unknown_unit = inside;
  }
  if (label.unit) label.unknown_unit.clear();
  return name;
}

/// Splits "voltage_mv", "U/mV" or "U in mV" into its name, and fills in the unit.
std::string_view take_trailing_unit(std::string_view text, Label& label) {
  for (std::size_t cut = text.find_first_of("_/ ,"); cut != std::string_view::npos;
       cut = text.find_first_of("_/ ,", cut + 1)) {
    std::string_view name = trim(text.substr(0, cut));
    if (name.ends_with(" in")) name.remove_suffix(3);
    const std::optional<Unit> unit = name.empty() ? std::nullopt : find_unit(text.substr(cut + 1));
    if (!unit) continue;
    // In "I 0.5 sun" and "I 25 C" the last word belongs to the number.
    const bool of_number = tables::is_digit(name.back()) && !unit->is_current() &&
                           unit->dimension != Dimension::kVoltage && read_tag(text).states_conditions();
    if (of_number) return text;
    label.unit = unit;
    return name;
  }
  return text;
}

/// Finds the quantity in one or two of the words, and removes those. A first or last word is the likeliest.
Quantity take_quantity(Words& words, const std::optional<Unit>& unit) {
  const auto take = [&](std::size_t at, std::size_t count) {
    const Quantity quantity = find_quantity(joined(std::span(words).subspan(at, count)));
    const bool letter = count == 1 && words[at].size() == 1;
    const bool symbol =
        quantity == Quantity::kVoltage || quantity == Quantity::kCurrent || quantity == Quantity::kCurrentDensity;
    const bool inner = at > 0 && at + count < words.size();
    const bool other = quantity == Quantity::kDevice || quantity == Quantity::kCurve ||
                       quantity == Quantity::kCellsInSeries || quantity == Quantity::kJunctions;
    if (quantity == Quantity::kUnknown || other || (letter && (inner || (!symbol && !unit)))) return Quantity::kUnknown;
    const auto first = words.begin() + static_cast<std::ptrdiff_t>(at);
    words.erase(first, first + static_cast<std::ptrdiff_t>(count));
    return quantity;
  };
  for (const std::size_t count : {2, 1}) {
    for (std::size_t i = 0; i + count <= words.size(); ++i) {
      // The order is first, last, second, third and so on.
      const std::size_t at = i == 0 ? 0 : (i == 1 ? words.size() - count : i - 1);
      if (const Quantity quantity = take(at, count); quantity != Quantity::kUnknown) return quantity;
    }
  }
  return Quantity::kUnknown;
}

void read_name(std::string_view name, Label& label) {
  label.quantity = find_quantity(fold(name));
  if (label.quantity != Quantity::kUnknown) return;
  label.tag = read_tag(name);
  Words& words = label.tag.words;
  Words telling = words;
  std::erase_if(telling, [](const std::string& word) { return has_word(kFillers, word); });
  label.plainness = Plainness::kWorded;
  label.quantity = find_quantity(joined(words));
  if (label.quantity == Quantity::kUnknown) label.quantity = find_quantity(joined(telling));
  if (label.quantity != Quantity::kUnknown || (telling.empty() && label.unit)) return words.clear();
  const bool aside = std::ranges::any_of(words, [](const std::string& word) { return has_word(kAsides, word); });
  label.plainness = aside ? Plainness::kAside : Plainness::kExtra;
  label.quantity = take_quantity(words, label.unit);
}

/// For names that mean something else without this unit.
Quantity meant_with(std::string_view name, const Unit& unit) {
  const std::string folded = fold(name);
  if (unit.dimension == Dimension::kArea && has_word("a size cellsize devicesize pixelsize samplesize", folded))
    return Quantity::kArea;
  if (unit.dimension == Dimension::kLight &&
      (has_word("pin pinc plight inputpower", folded) || has_any_word("incident incidentpower", split_words(name))))
    return Quantity::kLight;
  const bool degrees = unit.dimension == Dimension::kTemperature && has_word("tc tm tj", folded);
  return degrees ? Quantity::kTemperature : Quantity::kUnknown;
}

/// A unit settles what a name leaves open, as in "T (°C)" or "px1 (mA)".
void heed_unit(std::string_view text, std::string_view name, Label& label) {
  if (!label.unit) return;
  const Quantity by_unit = quantity_of_unit(*label.unit);
  const bool electric = label.quantity == Quantity::kVoltage || label.is_current();
  const bool at_a_point = label.quantity == Quantity::kVoc || label.is_short_circuit();
  if (label.quantity == Quantity::kTime && by_unit == Quantity::kTemperature) {
    label.quantity = by_unit;
  } else if ((label.quantity == Quantity::kLight || label.quantity == Quantity::kMonitor) &&
             (by_unit == Quantity::kVoltage || by_unit == Quantity::kCurrent)) {
    // Electrochemists call the potential E, and "light" may tell one curve from a dark one. Else it is a sensor's.
    label.quantity = by_unit;
    label.tag.lit = fold(name) == "light";
    if (fold(name) != "e") label.plainness = label.tag.lit ? Plainness::kExtra : Plainness::kAside;
  } else if (const Quantity meant = meant_with(name, *label.unit); meant != Quantity::kUnknown) {
    label = {.quantity = meant, .plainness = Plainness::kWorded, .unit = label.unit};
  } else if (label.quantity == Quantity::kUnknown || label.quantity == Quantity::kDevice) {
    if (label.quantity == Quantity::kDevice) label.plainness = Plainness::kWorded;
    // A bare C is as likely coulombs.
    const bool vague = by_unit == Quantity::kTemperature && label.plainness > Plainness::kWorded &&
                       text.find("°") == std::string_view::npos;
    label.quantity = vague ? Quantity::kUnknown : by_unit;
  } else if (label.plainness >= Plainness::kExtra && !at_a_point && (electric || by_unit != Quantity::kUnknown)) {
    if (!label.is_current() || by_unit != Quantity::kCurrent) label.quantity = by_unit;
  }
}

}  // namespace

Label read_label(std::string_view text) {
  text = trim(text.substr(0, kLongestName));
  // A lone unit for a name, such as "mV" or "mA/cm2".
  if (const auto lone = find_unit(text);
      lone && (fold(text) != text || text.size() > 1 || text == "a") && !has_word("v u", to_lower(text))) {
    const bool light = lone->dimension == Dimension::kLight && lone->symbol != "%";
    const Quantity quantity = light ? Quantity::kLight : quantity_of_unit(*lone);
    if (quantity != Quantity::kUnknown && (quantity != Quantity::kTemperature || text.size() > 1))
      return {.quantity = quantity, .unit = lone};
  }
  Label label;
  const std::string unbracketed = take_bracketed_unit(text, label);
  const std::string_view whole = trim(unbracketed);
  const bool bracketed = label.unit || !label.unknown_unit.empty();
  const std::string_view name = bracketed ? whole : take_trailing_unit(whole, label);
  read_name(name, label);
  // In "I_c" and "cell_a" the last letter tells columns apart.
  const bool one_letter = !bracketed && label.unit && whole.size() == name.size() + 2 && whole[name.size()] != '/';
  const bool misfit =
      label.unit && (label.quantity == Quantity::kDevice ||
                     ((label.quantity == Quantity::kVoltage || label.is_current()) &&
                      quantity_of_unit(*label.unit) != (label.is_current() ? Quantity::kCurrent : Quantity::kVoltage)));
  if (one_letter && misfit && (label.quantity != Quantity::kDevice || label.unit->dimension != Dimension::kVoltage)) {
    label = {};
    read_name(whole, label);
  }
  heed_unit(text, name, label);
  return label;
}

}  // namespace manysuns::readers
