#include "sources/twin/truth.h"

#include <boost/math/tools/minima.hpp>

namespace manysuns::twin {
namespace {

double voltage_at(Cell& cell, double suns, double current_a) {
  cell.settle(suns, {.source_a = current_a});
  return cell.voltage_v();
}

/// The current and the power there.
std::pair<double, double> maximum_power(Cell& cell) {
  const double photocurrent_a = cell.photocurrent_a_per_sun();
  const auto [current_a, loss_w] = boost::math::tools::brent_find_minima(
      [&](double current) { return -current * voltage_at(cell, 1, current); }, 0.0, photocurrent_a, 26);
  return {current_a, -loss_w};
}

}  // namespace

double true_rs_ohm(const CellParameters& parameters, double temperature_c, double suns, double current_a) {
  Cell cell(parameters, temperature_c);
  const double junction_suns = suns - current_a / cell.photocurrent_a_per_sun();
  return (voltage_at(cell, junction_suns, 0) - voltage_at(cell, suns, current_a)) / current_a;
}

double true_lifetime_s(const CellParameters& parameters, double temperature_c) {
  Cell cell(parameters, temperature_c);
  const double junction_a = cell.photocurrent_a_per_sun() - maximum_power(cell).first;
  cell.settle(junction_a / cell.photocurrent_a_per_sun(), {});
  return cell.excess_charge_c() / junction_a;
}

CellTruth solve_truth(const CellParameters& parameters, double temperature_c) {
  Cell cell(parameters, temperature_c);
  cell.settle(1, {.conductance_s = 1e9});
  const double isc_a = cell.current_a();
  const auto [imp_a, pmp_w] = maximum_power(cell);
  Cell standard(parameters, 25);
  return {.isc_a = isc_a,
          .voc_v = voltage_at(cell, 1, 0),
          .pmp_w = pmp_w,
          .rs_mpp_ohm = true_rs_ohm(parameters, temperature_c, 1, imp_a),
          .temperature_c = temperature_c,
          .stc_pmp_w = maximum_power(standard).second};
}

}  // namespace manysuns::twin
