// All that the readers can say of a file, with its words. docs/formats.md lists the codes.
#pragma once

#include <fmt/core.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>

#include "analysis/diagnostic_kinds.h"
#include "files/read_options.h"
#include "manysuns/diagnostic.h"

namespace manysuns::readers {
namespace kinds {

using manysuns::kinds::Effect;
using manysuns::kinds::Kind;
using manysuns::kinds::Text;
using Count = std::size_t;

/// Doubt sends a cell to re-test, so it is only for values that are there and may be wrong. What was left out or
/// mended puts nothing in doubt.
inline constexpr Effect kNoDoubt{};
inline constexpr Effect kDoubtsAll{.in_doubt = Doubt::kEverything};
inline constexpr Effect kBiasesRs{.in_doubt = Doubt::kResistance};
/// All but Voc.
inline constexpr Doubt kCurrents =
    Doubt::kIsc | Doubt::kPower | Doubt::kEfficiency | Doubt::kResistance | Doubt::kShunt;
/// The curve that gives them is not the one that the user means.
inline constexpr Doubt kMainCurve = Doubt::kIsc | Doubt::kVoc | Doubt::kPower | Doubt::kResistance;

constexpr Effect settled_by(const Option& option, Doubt in_doubt = Doubt::kNothing) {
  return {.in_doubt = in_doubt, .option = option.keyword};
}

// The layout of a file.

inline constexpr Kind<Text, Count> kEndsWithinNumber{
    "file_cut_short", kDoubtsAll,
    "The file seems to end within a number: {} in line {} is shorter than those above it, and no line break follows. "
    "If the file is whole, add that line break."};
inline constexpr Kind<> kNoHeader{"no_header", kNoDoubt,
                                  "There is no header, so the columns are taken as voltage and current."};
inline constexpr Kind<> kNoHeaderOrUnits{"no_header", settled_by(option::kCurrentUnit),
                                         "There is no header, so the columns are taken as voltage and current, in V "
                                         "and A; --current-unit and --voltage-unit say otherwise."};
inline constexpr Kind<Count> kReadingsOnOneLine{
    "readings_on_one_line", kNoDoubt, "The numbers stand on one line, and are taken as readings of {} values each."};
inline constexpr Kind<> kHeaderLacksName{
    "header_lacks_name", kNoDoubt,
    "The header has a name too few, so the first column is taken for the numbers of the rows."};
inline constexpr Kind<Text, Count, Text> kValueTakenForHeader{
    "value_taken_for_header", kNoDoubt, "{}:{}: {} is taken for a part of the header, and not for a value."};
inline constexpr Kind<Count> kTableNotRead{"table_not_read", kNoDoubt, "The table from line {} on is not read."};
inline constexpr Kind<Count> kTablesBetweenRows{"table_not_read", kNoDoubt,
                                                "Other tables between the rows are passed over, first at line {}."};
inline constexpr Kind<Count> kTextBetweenRows{"text_not_read", kNoDoubt,
                                              "Text between the rows is passed over, first at line {}."};
inline constexpr Kind<Count> kFooterOfColumn{"text_not_read", kNoDoubt,
                                             "The text from line {} on is taken for a footer."};
inline constexpr Kind<Count> kFooter{"text_not_read", kNoDoubt,
                                     "The text from line {} on is taken for a footer, and is not read."};
inline constexpr Kind<Count, Text> kFooterOfSheet{
    "text_not_read", kNoDoubt, "The text from line {} of sheet {} on is taken for a footer, and is not read."};
inline constexpr Kind<Text> kSheetWithoutCurve{
    "sheet_not_read", settled_by(option::kSheet),
    "The sheet {} is not read, since no names in it are those of a curve. --sheet picks it."};
inline constexpr Kind<Text> kColumnInAnotherSheet{
    "sheet_not_read", settled_by(option::kSheet),
    "Only {} is read, though another sheet has that column too. --sheet picks another."};
inline constexpr Kind<Text> kColumnInOtherSheets{
    "sheet_not_read", settled_by(option::kSheet),
    "Only {} is read, though other sheets have that column too. --sheet picks another."};
inline constexpr Kind<Text, Count, Text, Text> kSettingIgnored{"setting_ignored", kNoDoubt,
                                                               "{}:{}: {} is not {}, and is ignored."};
inline constexpr Kind<Text, Text> kOptionNotUsed{"option_not_used", kNoDoubt,
                                                 "{} is not used for this file, whose format is {}."};
inline constexpr Kind<> kCorrectedByTester{"corrected_by_tester", kNoDoubt,
                                           "the values are as the tester corrected them, to its set irradiance and "
                                           "25 °C. Its light sweeps may run opposite ways, which biases Rs."};

// Columns and rows.

inline constexpr Kind<Text, Text> kCorrectedColumnRead{"corrected_values_read", settled_by(option::kCurrentColumn),
                                                       "The corrected column {} is read, and not {}."};
inline constexpr Kind<> kCorrectedCurvesRead{"corrected_values_read", kNoDoubt,
                                             "The corrected curves are read, and not the raw ones."};
inline constexpr Kind<Text> kFurtherCurrents{"column_not_read", settled_by(option::kCurrentColumn),
                                             "Further currents are not read: {}. --current-column picks another."};
inline constexpr Kind<Text, Text> kAppliedVoltageNotRead{"column_not_read", settled_by(option::kVoltageColumn),
                                                         "{} is read, and not {}. --voltage-column picks that."};
inline constexpr Kind<Text, Text> kColumnOfText{"column_not_read", kNoDoubt,
                                                "Column {} is not read, since it holds text such as {}."};
inline constexpr Kind<Text> kUnlikelyTemperatures{"column_not_read", settled_by(option::kTemperature),
                                                  "Column {} is not read, since it holds no likely temperatures."};
inline constexpr Kind<Text, Count> kRowsLackValues{"rows_left_out", kNoDoubt,
                                                   "{} with a missing value left out, the first at line {}."};

// The points of a curve.

inline constexpr Kind<Count> kShortCurves{"curve_left_out", kNoDoubt,
                                          "{} curves of fewer than three points are left out."};
inline constexpr Kind<Count> kShortArray{"curve_left_out", kNoDoubt,
                                         "curves[{}] is left out, since it has fewer than three points."};
inline constexpr Kind<Text> kVoltageStandsStill{"curve_left_out", kNoDoubt,
                                                "{}: it is left out, since its voltage does not move."};
inline constexpr Kind<Text> kNoCurrent{"curve_left_out", kNoDoubt,
                                       "No current flows in {}, so it is left out. Did a probe lift?"};
inline constexpr Kind<Text, double> kCurrentsAveraged{
    "currents_averaged", kNoDoubt,
    "{}: currents at one voltage differ by up to {:.3g} A, and are averaged. If the sweep went up and down, it was too "
    "fast; if these are several curves, add a column \"curve\"."};
inline constexpr Kind<Text, double> kCurvesAveraged{"curves_mixed", kDoubtsAll, kCurrentsAveraged.words};
inline constexpr Kind<Text> kZigzag{
    "curves_mixed", kDoubtsAll,
    "{}: its current jumps up and down, so its values are doubtful. If these are several curves, add a column "
    "\"curve\"."};
inline constexpr Kind<Text, double, double> kHoleAtMaximum{
    "points_missing_at_maximum",
    {.in_doubt = Doubt::kPower | Doubt::kResistance},
    "{}: it has no points from {:.4g} V to {:.4g} V, beside its largest power. Are rows missing?"};
inline constexpr Kind<Count> kMisfired{
    "flash_left_out", kNoDoubt, "Load flash {} is left out: its light does not fall as that of the others does."};
inline constexpr Kind<Text, Count> kClipped{
    "clipped_points_left_out", kNoDoubt,
    "{}: {} points left out, whose current is clipped at the source's compliance limit."};
inline constexpr Kind<Text, Text> kSpikes{"spikes_left_out", kNoDoubt, "{}: {} left out."};
inline constexpr Kind<Text> kOtherSign{
    "current_negated", kNoDoubt, "The current of {} has the other sign than the rest of the file, and is negated."};
inline constexpr Kind<Text, double, Count> kVoltageTurns{
    "voltage_turns_back",
    {.in_doubt = Doubt::kVoc | Doubt::kResistance | Doubt::kStc},
    "{}: its voltage falls again behind {:.4g} V, so {} points are left out. Did the device warm?"};

// The light.

inline constexpr Kind<Text, double, Text> kLightSteps{
    "light_step_left_out", kNoDoubt, "{}: the light steps near {:.3g} V. Left out: {} at the other light."};
inline constexpr Kind<Text, double> kCurrentStepsUp{
    "light_changed", kDoubtsAll, "{}: its current steps up at {:.3g} V. Did the light or a contact change?"};
inline constexpr Kind<double, double, Count> kLightChanges{
    "light_changed", kDoubtsAll,
    "The light changes from {:.3g} to {:.3g} sun within the curve from line {}. Its mean is taken, and the points are "
    "not corrected."};
inline constexpr Kind<Text> kNoPhotocurrent{"taken_as_dark", kNoDoubt,
                                            "There is no photocurrent in {}, so it is taken as a dark curve."};
inline constexpr Kind<Text, double, double> kWeakPhotocurrent{
    "taken_as_dark", settled_by(option::kSuns),
    "{} is taken as dark, though it delivers {:.3g} A at 0 V and goes on to {:.3g} V. If that is a photocurrent and no "
    "offset, state the light with --suns."};
inline constexpr Kind<Text> kDarkCurveDelivers{
    "dark_curve_delivers", settled_by(option::kSuns, Doubt::kResistance | Doubt::kShunt),
    "{} is taken as dark, as the file says, though it delivers power. --suns says otherwise."};
inline constexpr Kind<> kNameSaysDark{"name_overruled", settled_by(option::kSuns),
                                      "The file's name says dark, but a curve in it delivers power. That curve is "
                                      "taken as lit, and --suns gives its light."};
inline constexpr Kind<double, double> kMainLightLost{
    "main_curve_missing",
    {.in_doubt = kMainCurve},
    "The values are those at {:.3g} sun, since the curve at {:.3g} sun has no photocurrent."};
inline constexpr Kind<double, Text> kBrighterLightUnstated{
    "main_curve_missing", settled_by(option::kSuns, kMainCurve),
    "The values are those at {:.3g} sun, since the light of {}, which is brighter, is not given. --suns gives it."};
inline constexpr Kind<Count, double> kOneLightForSeveral{
    "lights_unknown", kBiasesRs,
    "{} curves are all said to be at {:.4g} sun, but their currents differ. They are taken for one device at lights "
    "that are not known."};

// Units.

inline constexpr Kind<double> kManySuns{"light_unit_in_doubt",
                                        settled_by(option::kLightUnit, Doubt::kEfficiency | Doubt::kStc),
                                        "The light is taken as {:.4g} suns. If that is W/m², add --light-unit W/m2."};
inline constexpr Kind<double, double> kTooManySuns{
    "light_not_believed", settled_by(option::kLightUnit),
    "The light cannot be {:.4g} suns, since the device gives only {:.3g} mA/cm², so it is taken as unknown. If it is "
    "in W/m², add --light-unit W/m2."};
inline constexpr Kind<double> kManyVolts{"voltage_unit_in_doubt", settled_by(option::kVoltageUnit, Doubt::kEverything),
                                         "the maximum power is at {:.0f} V. Millivolts labelled as volts are the "
                                         "likely cause; settle it with --voltage-unit mV."};
inline constexpr Kind<double> kManyAmperes{
    "current_unit_in_doubt", settled_by(option::kCurrentUnit, kCurrents),
    "The current has no unit, and would be {:.0f} A at short circuit. --current-unit states the unit."};
inline constexpr Kind<> kMorePowerThanLight{"current_unit_in_doubt", settled_by(option::kCurrentUnit, kCurrents),
                                            "the power is more than 1 sun holds. Check the area, and the unit of the "
                                            "current; --area and --current-unit settle them."};
inline constexpr Kind<double> kDenseDarkCurrent{"current_unit_in_doubt", settled_by(option::kCurrentUnit, kCurrents),
                                                "a dark curve reaches {:.3g} A/cm². Check the area, and the unit of "
                                                "the current; --area and --current-unit settle them."};

// Which curves are one device.

inline constexpr Kind<double> kMeanOfDirections{"mean_of_sweeps", kNoDoubt,
                                                "The values are those of the mean of the forward and the reverse "
                                                "sweep. The hysteresis is {:.2f} % of the reverse sweep's power."};
inline constexpr Kind<Count, Text, Text> kMeanOfRepeats{
    "mean_of_sweeps", kNoDoubt, "The values are those of the mean of {} sweeps at the same light, such as {} and {}."};
inline constexpr Kind<Text, Text> kDrift{
    "device_drifted", kBiasesRs, "{} and {} are at the same light, but differ. Did the device drift? That biases Rs."};
inline constexpr Kind<Count, Text> kFirstOfLikeDevices{
    "first_device_taken", settled_by(option::kCell),
    "Of {} devices whose curves are the same, the first is taken: {}."};
inline constexpr Kind<Text, Text> kCurvesWithoutDevice{
    "device_unclear", kNoDoubt, "{} left out, such as {}: it is not clear to which device they belong."};
inline constexpr Kind<> kSeriesWithoutDevice{
    "device_unclear", kNoDoubt, "The file's series or flash is not used: it is not clear to which device it belongs."};
inline constexpr Kind<Text, Text, double> kCurvesAtOtherTemperature{
    "other_temperature_left_out", kNoDoubt,
    "{} left out, whose temperature is {} and not {:.4g} °C. That would bias Rs."};
inline constexpr Kind<Text, Text, double> kFamiliesAtOtherTemperature{
    "other_temperature_left_out", settled_by(option::kTemperature),
    "{} left out, whose temperature is {} and not {:.4g} °C. That would bias Rs. --temperature picks another, and "
    "--each gives all."};
inline constexpr Kind<Text, Text, double> kPointsAtOtherTemperature{
    "other_temperature_left_out", kNoDoubt,
    "{} of its series left out, whose temperature is {} and not {:.4g} °C. That would bias Rs."};
inline constexpr Kind<Text, double, double> kCurveTemperatureDiffers{
    "temperatures_differ", kBiasesRs,
    "The temperature of {} is {:.4g} °C, and that of the rest {:.4g} °C. That biases Rs."};
inline constexpr Kind<double, double> kSeriesTemperatureDiffers{
    "temperatures_differ", kBiasesRs,
    "Its series was measured at a temperature of {:.4g} °C, and the rest at {:.4g} °C. That biases Rs."};

}  // namespace kinds

template <class... Values>
Diagnostic diagnostic_of(const kinds::Kind<Values...>& kind, std::type_identity_t<Values>... values) {
  return {kind.code, kind.effect.severity, kind.effect.in_doubt, kind.effect.option,
          fmt::vformat(fmt::string_view(kind.words), fmt::make_format_args(values...))};
}

/// With the file's name before its text.
inline Diagnostic about_file(std::string_view file, Diagnostic diagnostic) {
  diagnostic.text = fmt::format("{}: {}", file, diagnostic.text);
  return diagnostic;
}

}  // namespace manysuns::readers
