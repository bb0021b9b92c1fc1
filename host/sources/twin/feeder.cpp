#include "sources/twin/feeder.h"

#include <algorithm>

#include "sources/twin/dice.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::twin {
namespace {

/// A sound cell may have no defects in its bulk at all, so their drift is a fraction of this.
constexpr double kDriftingBulkRatePerS = 1000;

void vary(CellParameters& cell, double spread, Dice& dice) {
  cell.photocurrent_a_per_cm2 *= dice.factor(spread * 0.004);
  cell.j01_a_per_cm2 *= dice.factor(spread * 0.08);
  cell.j02_a_per_cm2 *= dice.factor(spread * 0.2);
  cell.shunt_ohm_cm2 *= dice.factor(spread * 0.4);
  cell.nondistributed_ohm_cm2 *= dice.factor(spread * 0.06);
  cell.distributed_ohm_cm2 *= dice.factor(spread * 0.06);
  cell.doping_per_cm3 *= dice.factor(spread * 0.1);
  cell.thickness_cm *= dice.factor(spread * 0.02);
}

void drift(Nest& nest, const FeedOptions& options, std::uint64_t index) {
  const double elapsed = static_cast<double>(index + 1) - static_cast<double>(options.drift_start);
  const double size =
      options.drift_size * std::clamp(elapsed / std::max(static_cast<double>(options.drift_cells), 1.0), 0.0, 1.0);
  if (options.drift == "contact") nest.cell.nondistributed_ohm_cm2 *= 1 + size;
  if (options.drift == "fingers") nest.cell.distributed_ohm_cm2 *= 1 + size;
  if (options.drift == "lifetime") nest.cell.j01_a_per_cm2 *= 1 + size;
  if (options.drift == "bulk") nest.cell.bulk_rate_per_s += size * kDriftingBulkRatePerS;
  if (options.drift == "doping") nest.cell.doping_per_cm3 *= 1 + size;
  if (options.drift == "led") nest.led_ageing = size;
}

}  // namespace

CellParameters nominal_cell(std::string_view cell_type) {
  if (cell_type == "perc") return {330.15, 41.2e-3, 90e-15, 3e-9, 20e3, 0.28, 0.26, 1.5e16, 160e-4};
  if (cell_type == "topcon") return {330.15, 41.7e-3, 13e-15, 0.8e-9, 100e3, 0.20, 0.17, 4e15, 130e-4};
  if (cell_type == "hjt") return {441, 40.2e-3, 3e-15, 0.5e-9, 200e3, 0.30, 0.15, 3e15, 120e-4};
  fail("the twin has no cell type {}", in_quotes(cell_type));
}

CellParameters typical_cell(const FeedOptions& options) {
  return options.own_cell ? *options.own_cell : nominal_cell(options.cell_type);
}

Nest feed(const FeedOptions& options, std::uint64_t index) {
  Nest nest{.cell = typical_cell(options), .front_end = options.front_end};
  if (!options.reference_cell) {
    Dice dice(options.seed, options.same_cell ? 0 : index, 0);
    vary(nest.cell, options.spread, dice);
    nest.temperature_c += 0.8 * dice.normal();
    const auto kinds =
        std::span(kDefects).first(options.defect.empty() && !options.severity ? kEvenDefects : kDefects.size());
    nest.defect = dice.pick(kinds, options.defect_rate, options.defect);
    damage(nest.cell, nest.defect, options.severity, dice);
  }
  drift(nest, options, index);
  Dice dice(options.seed, index, 1);
  nest.noise_seed = dice.bits();
  nest.fault = dice.pick(kFaults, options.fault_rate, options.fault);
  nest.fault_time = dice.between(0, 0.8);
  if (nest.fault == "temperature") nest.temperature_c = dice.between(38, 45);
  return nest;
}

}  // namespace manysuns::twin
