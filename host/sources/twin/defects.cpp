#include "sources/twin/defects.h"

#include <algorithm>
#include <cmath>

#include "sources/twin/dice.h"

namespace manysuns::twin {
namespace {

constexpr Severity kGross{0.6, 1};
/// The share of the area around a defect that lies in one place.
constexpr double kSpotShare = 0.05;

/// Draws a defect's size.
class Size {
 public:
  Size(std::optional<Severity> severity, Dice& dice) : severity_(severity), dice_(dice) {}

  /// Evenly in the logarithm, since a defect's harm spans decades.
  double from(double harmless, double grossest) {
    const Severity range = severity_.value_or(kGross);
    return harmless * std::pow(grossest / harmless, std::lerp(range.least, range.most, dice_.between(0, 1)));
  }
  /// Without a severity, the even defects keep these ranges, so that a seed keeps its series of cells.
  double from(double harmless, double gross, double grossest) {
    return severity_ ? from(harmless, grossest) : dice_.between(std::min(gross, grossest), std::max(gross, grossest));
  }

 private:
  std::optional<Severity> severity_;
  Dice& dice_;
};

void damage_evenly(CellParameters& cell, std::string_view defect, Size size) {
  if (defect == "shunt") cell.shunt_ohm_cm2 = size.from(cell.shunt_ohm_cm2, 1000, 150);
  if (defect == "broken_fingers") cell.distributed_ohm_cm2 *= size.from(1, 2.2, 4);
  if (defect == "poor_contact") cell.nondistributed_ohm_cm2 *= size.from(1, 1.8, 3);
  if (defect == "lost_area") cell.area_cm2 *= size.from(1, 0.96, 0.88);
  if (defect == "low_lifetime") {
    const double factor = size.from(1, 2.5, 5);
    // The best cells are limited by Auger recombination, and would hardly notice a mere multiple of their J01.
    cell.j01_a_per_cm2 += (factor - 1) * std::max(cell.j01_a_per_cm2, 15e-15);
    cell.j02_a_per_cm2 *= std::sqrt(factor);
  }
}

}  // namespace

void damage(CellParameters& cell, std::string_view defect, std::optional<Severity> severity, Dice& dice) {
  Size size(severity, dice);
  damage_evenly(cell, defect, size);
  Patch& patch = cell.patch;
  if (defect == "crack") patch = {.share = dice.between(0.05, 0.25), .access_ohm_cm2 = size.from(0.05, 20)};
  if (defect == "poor_probe") patch = {.share = 0.25, .access_ohm_cm2 = size.from(0.02, 3)};
  if (defect == "dark_corner") patch = {.share = dice.between(0.05, 0.25), .recombination_factor = size.from(1, 20)};
  if (defect == "local_shunt") patch = {.share = kSpotShare, .shunt_s_per_cm2 = size.from(2e-4, 0.1)};
  if (defect == "cut_edge") patch = {.share = kSpotShare, .j02_a_per_cm2 = size.from(2e-9, 400e-9)};
  if (defect == "breakdown") patch = {.share = kSpotShare, .breakdown_v = size.from(18, 6)};
}

}  // namespace manysuns::twin
