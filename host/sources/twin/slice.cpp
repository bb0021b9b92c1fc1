#include "sources/twin/slice.h"

#include <algorithm>
#include <cmath>

namespace manysuns::twin {
namespace {

constexpr double kElementaryChargeC = 1.602176634e-19;
constexpr double kBoltzmannJPerK = 1.380649e-23;
constexpr double kReferenceK = 298.15;
constexpr double kIntrinsicPerCm3 = 8.3e9;
constexpr double kBandGapAtZeroV = 1.206;
constexpr double kAugerCm6PerS = 1.2e-30;
constexpr double kDepletionFPerCm2 = 30e-9;
constexpr double kPhotocurrentPerK = 4e-4;
/// Breakdown current grows with this power of the reverse bias.
constexpr int kBreakdownPower = 12;

/// ni(T)/ni(25 °C).
double intrinsic_ratio(double kelvin) {
  const double gap_k = kBandGapAtZeroV * kElementaryChargeC / kBoltzmannJPerK;
  return std::pow(kelvin / kReferenceK, 1.5) * std::exp(gap_k / 2 * (1 / kReferenceK - 1 / kelvin));
}

}  // namespace

Slice::Slice(const CellParameters& cell, double temperature_c)
    : doping_per_cm3(cell.doping_per_cm3), breakdown_v(cell.breakdown_v) {
  const double kelvin = temperature_c + 273.15;
  const double ratio = intrinsic_ratio(kelvin);
  const double area_cm2 = cell.area_cm2 / kSlices;
  thermal_v = kBoltzmannJPerK * kelvin / kElementaryChargeC;
  photocurrent_a_per_sun = area_cm2 * cell.photocurrent_a_per_cm2 * (1 + kPhotocurrentPerK * (kelvin - kReferenceK));
  i01_a = area_cm2 * cell.j01_a_per_cm2 * ratio * ratio;
  i02_a = area_cm2 * cell.j02_a_per_cm2 * ratio;
  shunt_s = area_cm2 / cell.shunt_ohm_cm2;
  intrinsic_squared_per_cm6 = kIntrinsicPerCm3 * kIntrinsicPerCm3 * ratio * ratio;
  charge_c_cm3 = kElementaryChargeC * area_cm2 * cell.thickness_cm;
  auger_a_cm9 = charge_c_cm3 * kAugerCm6PerS;
  bulk_a_cm3 = charge_c_cm3 * cell.bulk_rate_per_s;
  depletion_f = area_cm2 * kDepletionFPerCm2;
}

Slice::State Slice::at(double voltage_v) const {
  const double per_volt = 1 / thermal_v;
  const double half = std::exp(std::max(voltage_v * per_volt / 2, -40.0));
  const double full = half * half;
  // The excess density solves n·(n + doping) = ni²·(exp(V/Vt) − 1).
  const double root = std::sqrt(doping_per_cm3 * doping_per_cm3 + 4 * intrinsic_squared_per_cm6 * (full - 1));
  const double density = (root - doping_per_cm3) / 2;
  const double density_per_v = intrinsic_squared_per_cm6 * full * per_volt / root;
  const double auger = auger_a_cm9 * density * density;
  const double breakdown_s =
      voltage_v < 0 && breakdown_v > 0
          ? photocurrent_a_per_sun / breakdown_v * std::pow(-voltage_v / breakdown_v, kBreakdownPower - 1)
          : 0;
  return {.current_a = i01_a * (full - 1) + i02_a * (half - 1) + auger * density + (shunt_s + breakdown_s) * voltage_v +
                       bulk_a_cm3 * density,
          .conductance_s = (i01_a * full + i02_a * half / 2) * per_volt + 3 * auger * density_per_v + shunt_s +
                           kBreakdownPower * breakdown_s + bulk_a_cm3 * density_per_v,
          .charge_c = charge_c_cm3 * density + depletion_f * voltage_v,
          .capacitance_f = charge_c_cm3 * density_per_v + depletion_f};
}

}  // namespace manysuns::twin
