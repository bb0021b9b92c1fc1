#pragma once

#include <optional>
#include <vector>

#include "analysis/curves/curve_family.h"
#include "manysuns/analysis.h"

namespace manysuns {

/// Ig = Isc·(1 + Rs/Rp) holds for a shunt that is spread evenly. One that lies in a spot, under a busbar or at the end
/// of a finger, sees an Rs that differs by about this fraction, and no curve tells where it lies.
inline constexpr double kShuntPlaceDoubt = 0.4;
/// Slopes at short circuit that differ by less than this fraction count as those of one shunt.
inline constexpr double kSameSlope = 0.1;

/// 1/Rp, from the slope of the curves where the junction is at 0 V. A shunt is the same in any light. Unequal cells,
/// a crack and a collection that falls with the voltage add a slope that grows with the light, so this is never far
/// above the slope of the dimmest curves. Empty where no curve gives one.
std::optional<Estimate> shunt_conductance_s(const CurveFamily& family, double rs_ohm, std::vector<double>& scratch);

/// The same for the sweeps of a flash, whose dark curve is the only dim one. Zero where no curve gives one.
double flash_shunt_s(const CurveFamily& family, std::vector<double>& scratch);

/// Sets Rp, from −dV/dI = Rp + Rs where the junction is at 0 V, and widens the sigma of Rs by the doubt about its
/// place. On an `uneven` cell only a dark curve counts.
void find_shunt(const CurveFamily& family, double rs_ohm, double thermal_v, bool uneven, std::vector<double>& scratch,
                Analysis& result);

}  // namespace manysuns
