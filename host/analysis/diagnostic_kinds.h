// All that the analysis can say of a measurement, with its words. docs/methods.md lists the codes.
#pragma once

#include <fmt/core.h>

#include <string_view>

#include "manysuns/diagnostic.h"

namespace manysuns::kinds {

struct Effect {
  Severity severity = Severity::kWarning;
  Doubt in_doubt = Doubt::kNothing;
  std::string_view option;
};

/// The compiler checks the words against the types of the values.
template <class... Values>
struct Kind {
  std::string_view code;
  Effect effect;
  fmt::format_string<Values...> words;
};

using Text = std::string_view;
using One = Kind<double>;
using Two = Kind<double, double>;

inline constexpr Effect kWarning{};
inline constexpr Effect kNote{.severity = Severity::kNote};
inline constexpr Effect kDoubtsRs{.in_doubt = Doubt::kResistance};
inline constexpr Effect kDoubtsPower{.in_doubt = Doubt::kPower | Doubt::kEfficiency | Doubt::kResistance};
inline constexpr Effect kDoubtsScale{.in_doubt = Doubt::kIsc | Doubt::kPower | Doubt::kEfficiency,
                                     .option = "area_cm2"};

// The points of a curve.

inline constexpr Kind<> kNoLitCurve{"no_lit_curve", kWarning,
                                    "No Isc, Voc or Pmp: there is no lit curve of three or more points."};
inline constexpr Two kNoShortCircuit{
    "no_isc", kWarning, "No Isc: the sweep runs from {:.4g} V to {:.4g} V and has too few points near short circuit."};
inline constexpr One kIscNotPositive{
    "no_isc", kWarning, "No Isc: the current at 0 V is {:.4g} A, but must be positive when the device delivers power."};
inline constexpr Two kIscBelowImp{
    "current_rises_with_voltage", kDoubtsPower,
    "No Isc: the current is {:.4g} A at 0 V, but {:.4g} A at the maximum power point. Did the light change during the "
    "sweep, or was the sweep too fast for the device?"};
inline constexpr One kIscExtrapolated{"isc_extrapolated", kWarning,
                                      "Isc is extrapolated: the sweep starts at {:.4g} V."};
inline constexpr Two kSweepStopsEarly{
    "no_voc", kWarning, "No Voc: the sweep stops at {:.4g} V with {:.4g} A still flowing, well short of open circuit."};
inline constexpr Kind<> kNoZeroCrossing{
    "no_voc", kWarning, "No Voc: the curve does not pass from delivering current to drawing it at a positive voltage."};
inline constexpr One kVocExtrapolated{"voc_extrapolated", kWarning,
                                      "Voc is extrapolated: the sweep stops with {:.4g} A still flowing."};
inline constexpr Kind<> kNoMaximum{
    "no_pmp", kWarning, "No Pmp, fill factor or efficiency: the sweep does not pass through a maximum of power."};
inline constexpr One kMaximumMisplaced{
    "no_pmp", kWarning,
    "No Pmp, fill factor or efficiency: the largest power, at {:.4g} V, does not lie between short circuit and open "
    "circuit. Are some points wrong?"};
inline constexpr Kind<> kMaximumAtKink{
    "kink_at_maximum", kNote,
    "The curve has a step or a dip beside its maximum, so Pmp comes from the three best points and not from a fit."};
inline constexpr Kind<> kNoFillFactor{"no_fill_factor", kWarning, "No fill factor: it needs both Isc and Voc."};
inline constexpr One kEfficiencyImpossible{
    "impossible_efficiency", kDoubtsScale,
    "No efficiency: it would be {:.0f} %. Check the area, the intensity and the units."};
inline constexpr Kind<> kNoArea{"no_area", {.option = "area_cm2"}, "No efficiency: the area is not given."};
inline constexpr Kind<> kNoLight{"no_light", {.option = "suns"}, "No efficiency: the intensity is not given."};
inline constexpr Kind<> kNoTemperature{"no_temperature",
                                       {.option = "temperature_c"},
                                       "The temperature is not given. The fits and methods that need it take 25 °C."};

// Values that no solar cell has.

inline constexpr One kFillFactorUnlikely{
    "unlikely_fill_factor", kDoubtsPower,
    "A fill factor of {:.1f} % is not that of a solar cell. Are the right columns read?"};
inline constexpr One kEfficiencyUnlikely{
    "unlikely_efficiency", kDoubtsScale,
    "An efficiency of {:.0f} % is above that of any solar cell. Check the area, the light and the units."};
inline constexpr One kCurrentUnlikely{
    "unlikely_current", kDoubtsScale,
    "{:.0f} mA/cm² for each sun is more than sunlight has photons for. Check the area, the light and the units."};
inline constexpr Kind<double, int, Text> kVoltageTooHigh{
    "voltage_too_high",
    {.option = "cells_in_series"},
    "Voc is {:.4g} V, too much for {} cell{} in series. Give their count, or check the unit of voltage."};

inline constexpr Text kMixedCurves =
    "Are all curves of one device, at one temperature, with the right light and units?";
inline constexpr Kind<double, double, Text> kRsImpossible{
    "impossible_rs", kWarning,
    "No Rs and no LR-Rs split: Rs would be {:.3g} Ω, where this curve allows only 0 to {:.3g} Ω. {}"};
inline constexpr Kind<> kRsNegative{
    "negative_rs", kDoubtsRs,
    "Rs is negative. Look for stored charge, or for a change of temperature between the curves."};
inline constexpr Kind<double, Text> kPffImpossible{
    "unlikely_pff", kDoubtsRs, "No pseudo fill factor and no split of the losses: it would be {:.0f} %. {}"};
inline constexpr Kind<Text> kPffBelowFillFactor{
    "unlikely_pff", kDoubtsRs, "The pseudo fill factor is below the real one, which Rs cannot cause. {}"};
inline constexpr Kind<double, Text> kPffOfShunt{
    "unlikely_pff", kDoubtsRs, "A pseudo fill factor of {:.1f} % is that of a shunt, not of a diode. {}"};
inline constexpr Kind<double, Text> kPffAboveAnyDiode{
    "unlikely_pff", kDoubtsRs, "A pseudo fill factor of {:.1f} % is above that of any diode. {}"};
inline constexpr Kind<double, Text> kPffAboveIdeal{
    "unlikely_pff", kDoubtsRs,
    "The pseudo fill factor of {:.1f} % is far above that of an ideal diode with this Voc. {}"};

// Rs and the shunt.

inline constexpr Kind<> kSeriesUnused{
    "series_unused", kWarning, "The Suns-Voc series is not used: it needs a lit curve with a known intensity and Isc."};
inline constexpr Kind<> kNoPairs{
    "no_pairs", kWarning,
    "No Rs and no LR-Rs split: they need a curve that reaches the junction current of another intensity's open "
    "circuit. Add a dimmer curve, a dark curve or an Isc-Voc series."};
inline constexpr Kind<> kDiverged{
    "diverged", kWarning, "No Rs and no LR-Rs split: Turek's iteration diverged, as it does where a shunt dominates."};
inline constexpr Kind<> kOnlyOnePair{
    "no_surface", kWarning,
    "No Rs surface and no LR-Rs split: the curves have too few points, or too strong a shunt. Rs comes from the one "
    "pair at the maximum power point."};
inline constexpr Kind<int> kNotConverged{
    "not_converged", kWarning, "Rs is less exact than usual: Turek's iteration had not converged after {} rounds."};
inline constexpr Kind<> kRsNeedsPoints{"no_rs", kWarning, "No Rs at the maximum power point: it needs Isc and Pmp."};
inline constexpr Kind<> kRsOutOfReach{"no_rs", kWarning,
                                      "No Rs at the maximum power point: no other curve has its junction current."};
inline constexpr One kRsFromCurves{
    "rs_from_curves", kWarning,
    "Rs at the maximum power point compares the curves with each other, since no Voc was measured near {:.2g} of the "
    "light. A dim curve or a Suns-Voc series would give Turek's value."};
inline constexpr Kind<> kNoCurveNearShortCircuit{"no_rp", kWarning, "No Rp: no curve comes near short circuit."};
inline constexpr Kind<> kShuntTooWeak{
    "shunt_too_weak", kNote,
    "No Rp: the slope at short circuit is lost in the noise, so the shunt is too weak to measure."};
inline constexpr Kind<> kRpLowerBound{
    "rp_lower_bound", kWarning,
    "Rp is a lower bound: the curves bend at short circuit, so their slope holds diode current too."};
inline constexpr Kind<Text> kSplitTooFewPoints{"no_split", kWarning,
                                               "No {} split: it needs Rs at three or more junction currents."};
inline constexpr Kind<Text> kSplitOfNegativeRs{"no_split", kWarning, "No {} split: Rs is not positive."};
inline constexpr Kind<Text> kSplitNotFixed{
    "no_split", kWarning, "No {} split: the junction currents span too little, or the noise is too large, to fix it."};
inline constexpr Kind<Text> kSplitNegative{
    "negative_split", kWarning,
    "The non-distributed part of Rs is negative: the {} model does not describe this device."};
inline constexpr Kind<Text> kNoLossSplit{
    "no_losses", kWarning, "No {}split of the losses: that needs a whole curve, and Rs at its maximum power point."};

// The assumptions of Turek's method.

inline constexpr Two kCellsUnequal{
    "cells_unequal", kWarning,
    "The shunt changes with the light: it is {:.3g} Ω in the curve nearest 1 sun, and far higher in the dimmest. The "
    "cells give unequal currents, or collect less at a higher voltage. Rs includes that loss, which is {:.2g} Ω or "
    "more."};
inline constexpr Text kCollectionFalls =
    "The shunt changes with the light, as it does where a cell collects less current at a higher voltage.";
inline constexpr Text kJunctionsUnequal =
    "Rs differs from curve to curve, as it does where stacked junctions give unequal currents.";
inline constexpr Kind<Text, double> kPhotocurrentCorrected{
    "photocurrent_corrected", kWarning,
    "{} Rs is corrected for that: Turek's pairs alone would give {:.3g} Ω. There is no Rs surface, and no split of "
    "Rs."};
inline constexpr Kind<Text, double> kPhotocurrentVaries{
    "photocurrent_varies", kDoubtsRs,
    "{} Rs may be wrong by {:.2g} Ω or more, and its sigma allows for that. More intensities may let it be corrected."};
inline constexpr Kind<Text> kPhotocurrentHidesRs{
    "photocurrent_varies", kWarning,
    "No Rs and no LR-Rs split. {} That effect is as large as Rs. More intensities may let it be corrected."};
inline constexpr Kind<> kVocFalls{
    "cell_warmed", kWarning,
    "No Rs and no LR-Rs split: Voc does not rise with the light as a diode's does. Has the lamp warmed the device? "
    "Then cool it, or light it more briefly. Or are the curves of several devices?"};
inline constexpr Two kWarmed{
    "cell_warmed", kDoubtsRs,
    "Voc rises too little in the brightest curves, as if the lamp warmed the device by {:.1f} K. That adds {:.2g} Ω to "
    "Rs, which has been taken out. Cool the device, or light it more briefly."};
inline constexpr Two kSeriesDisagrees{
    "series_disagrees", kWarning,
    "The curves' Voc differs by {:.2g} mV from that of the open-circuit series, as if one of them was warmer. That "
    "moves Rs by {:.2g} Ω, and its sigma allows for that."};

// Standard conditions.

inline constexpr Kind<> kStcNeedsTemperature{
    "no_stc", {.option = "temperature_c"}, "No correction to standard conditions: the temperature is not given."};
inline constexpr Kind<> kStcNeedsLight{
    "no_stc", {.option = "suns"}, "No correction to standard conditions: the intensity is not given."};
inline constexpr Kind<> kStcNeedsIsc{"no_stc", kWarning, "No correction to standard conditions: the curve has no Isc."};
inline constexpr Kind<> kStcNeedsRs{
    "no_stc", kWarning,
    "No correction to standard conditions: correcting the light needs Rs, and Rs needs a second intensity."};
inline constexpr Two kStcNeedsJunctions{
    "no_stc",
    {.option = "junctions"},
    "No correction to standard conditions: Voc is {:.4g} V for each junction, above the {:.4g} V that the correction "
    "takes for 0 K. Give the count of cells or of stacked junctions, or this material's voltage at 0 K."};
inline constexpr Two kStcOtherMaterial{
    "stc_coefficients",
    {.in_doubt = Doubt::kStc, .option = "epsilon_v"},
    "The correction for temperature is too small: a Voc of {:.4g} V for each junction does not fit a voltage at 0 K of "
    "{:.4g} V. Give this material's own."};
inline constexpr Text kAtStandardConditions = "At standard conditions: ";

// Fits and methods.

inline constexpr Kind<> kSingleDiodeUnsettled{"no_single_diode", kWarning,
                                              "No single-diode fit: it did not settle on these points."};
inline constexpr Kind<> kSingleDiodeNeedsCurve{"no_single_diode", kWarning,
                                               "No single-diode fit: it needs a whole lit curve."};
inline constexpr Kind<> kSingleDiodeNegativeRs{
    "single_diode_negative_rs", kNote,
    "The single-diode fit has a negative Rs: one diode does not describe this device."};
inline constexpr Kind<> kNoTwoDiode{
    "no_two_diode", kWarning,
    "No two-diode fit: it needs a lit curve, or open-circuit points, that two diodes can describe."};
inline constexpr Kind<> kFitWithoutShunt{"fit_without_shunt", kNote,
                                         "A diode fit has no Rp: it is best with no shunt at all."};
inline constexpr Kind<> kAgarwalBent{
    "agarwal_not_straight", kWarning,
    "Agarwal's plot is not straight, so its Rs is doubtful. Rs or n may change with the light."};
inline constexpr Kind<Text> kMethodsNegative{
    "methods_negative", kNote, "Methods whose assumptions do not fit this device give a negative Rs: {}."};

// A flash.

inline constexpr Kind<int> kOneWaySweeps{"one_way_sweeps", kWarning,
                                         "Stored charge is not corrected in {} sweeps that go one way only."};
inline constexpr One kFlashTooFast{
    "flash_too_fast", kDoubtsPower,
    "The flash was too fast to trust: stored charge moved the power by {:.0f} %. Sweep slower."};
inline constexpr One kCorrectionRough{
    "charge_correction_rough", kWarning,
    "The correction for stored charge, {:.1f} % of the power, is rough without a known Rs."};
inline constexpr Kind<> kCorrectionOff{"charge_correction_off", kWarning,
                                       "The correction for stored charge is switched off."};
inline constexpr One kOneReverseCurrent{
    "no_second_reverse_current", kWarning,
    "No second reverse current: the flash held only {:.1f} V. A shunt may have stopped the ramp."};
inline constexpr One kUnevenBent{
    "uneven", kWarning,
    "The cell is uneven: {:.0f} % of its Rs appears only at the whole current, so Rs is less sure."};
inline constexpr Kind<double, Text> kUnevenSlow{
    "uneven", kWarning,
    "The cell is uneven: {:.0f} % of its Rs lies behind a crack or a poor probe, and is too slow for the steps of "
    "light. {} There is no Rs surface, and no split of Rs."};
inline constexpr Text kRsFromSweeps = "Rs comes from the sweeps.";
inline constexpr Text kDarkSweepTooFast = "The dark sweep is too fast to give Rs.";
inline constexpr Kind<> kPartCutOff{
    "part_cut_off", kWarning,
    "No Rs: a part of the cell is all but cut off, or a shunt opens in the light. It draws current even at short "
    "circuit, so the photocurrent is unknown."};
inline constexpr Kind<> kRsUnchecked{
    "rs_unchecked", kNote,
    "Rs is not checked against the sweeps, so a crack can make it read too low. That needs a slower dark sweep, as "
    "`manysuns teach` writes it for a longer flash."};

// The wafer.

inline constexpr Kind<> kChargeUneven{"no_lifetime", kNote,
                                      "No lifetime, doping or J0: the charge did not lie evenly across the cell."};
inline constexpr Kind<> kLifetimeNeedsRs{"no_lifetime", kNote, "No lifetime: it needs a whole curve and Rs."};
inline constexpr Kind<> kTooLittleCharge{
    "no_lifetime", kNote,
    "No lifetime: the wafer stores too little beside the depletion layer, or the sweep has too few points around the "
    "maximum power point."};
inline constexpr Kind<> kWaferNeedsThickness{"no_doping",
                                             {.severity = Severity::kNote, .option = "thickness_um"},
                                             "No doping or J0: the wafer's thickness is not given."};
inline constexpr Kind<> kWaferNeedsArea{"no_doping",
                                        {.severity = Severity::kNote, .option = "area_cm2"},
                                        "No doping or J0: the wafer's area is not given."};
inline constexpr Kind<> kNoDoping{"no_doping", kNote,
                                  "No doping: it needs a slow dark sweep, on a wafer that it finds in low injection."};
inline constexpr Kind<> kNoJ0{
    "no_j0", kNote,
    "No J0: it is lost beside Auger recombination, or the wafer stays in low injection, where its surfaces and its "
    "bulk recombine alike."};

}  // namespace manysuns::kinds
