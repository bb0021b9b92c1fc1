#include "sources/twin/cell.h"

namespace manysuns::twin {
namespace {

CellParameters without_patch(CellParameters cell) {
  cell.area_cm2 *= 1 - cell.patch.share;
  return cell;
}

CellParameters patch_of(CellParameters cell) {
  const Patch& patch = cell.patch;
  cell.area_cm2 *= patch.share;
  cell.nondistributed_ohm_cm2 += patch.access_ohm_cm2;
  cell.j01_a_per_cm2 *= patch.recombination_factor;
  cell.j02_a_per_cm2 = cell.j02_a_per_cm2 * patch.recombination_factor + patch.j02_a_per_cm2;
  cell.bulk_rate_per_s *= patch.recombination_factor;
  cell.shunt_ohm_cm2 = 1 / (1 / cell.shunt_ohm_cm2 + patch.shunt_s_per_cm2);
  if (patch.breakdown_v > 0) cell.breakdown_v = patch.breakdown_v;
  return cell;
}

}  // namespace

Cell::Cell(const CellParameters& parameters, double temperature_c) : main_(without_patch(parameters), temperature_c) {
  if (parameters.patch.share > 0) patch_.emplace(patch_of(parameters), temperature_c);
}

void Cell::set_temperature(double temperature_c) {
  main_.set_temperature(temperature_c);
  if (patch_) patch_->set_temperature(temperature_c);
}

void Cell::solve(double suns, Norton load, double per_second, double tolerance_v) {
  Norton on_main = load;
  Norton on_patch;
  main_.guess(per_second);
  if (patch_) patch_->guess(per_second);
  for (int round = 0; round < 500; ++round) {
    main_.linearise(suns, per_second);
    bool patch_is_final = true;
    if (patch_) {
      patch_->linearise(suns, per_second);
      on_main = patch_->beside(load);
      on_patch = main_.beside(load);
      patch_is_final = patch_->improve(on_patch, per_second, tolerance_v);
    }
    if (main_.improve(on_main, per_second, tolerance_v) && patch_is_final) break;
  }
  main_.accept(on_main);
  if (patch_) patch_->accept(on_patch);
}

}  // namespace manysuns::twin
