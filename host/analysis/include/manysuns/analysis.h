// What the analysis gives back. A value that the data cannot give is empty, and a warning or a note says why.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "manysuns/detail/pool.h"
#include "manysuns/diagnostic.h"

namespace manysuns {

/// The characteristic points of one curve. Each sigma is the standard deviation that repeats would show.
struct IvPoints {
  std::optional<double> suns;
  std::optional<double> isc_a;
  std::optional<double> voc_v;
  std::optional<double> imp_a;
  std::optional<double> vmp_v;
  std::optional<double> pmp_w;
  /// This and the efficiency are fractions.
  std::optional<double> ff;
  std::optional<double> efficiency;
  double sigma_isc_a = 0;
  double sigma_voc_v = 0;
  double sigma_pmp_w = 0;
};

struct RsPoint {
  std::optional<double> suns;
  double photocurrent_a = 0;
  double current_a = 0;
  double rs_ohm = 0;
  double sigma_ohm = 0;
};

/// Series resistance on a grid: a row for each curve, a column for each junction current.
struct RsSurface {
  struct Row {
    std::optional<double> suns;
    double photocurrent_a = 0;
  };
  std::vector<Row> rows;
  /// Of each column, rising.
  std::vector<double> junction_a;
  /// Of each column: the open-circuit voltage at a photocurrent of `junction_a`.
  std::vector<double> junction_v;
  /// Of each column: dVoc/d ln(Ig). Empty until the strip model needs it, and where there are too few columns.
  std::vector<double> log_slope_v;
  /// Row by row.
  std::vector<double> rs_ohm;
  /// 1/sigma², row by row. Zero where the grid has no point.
  std::vector<double> weight;

  /// Calls `visit(const RsPoint&)` for each point of the grid.
  template <class Visitor>
  void for_each_point(Visitor visit) const {
    std::size_t at = 0;
    for (const Row& row : rows) {
      for (const double junction : junction_a) {
        if (weight[at] > 0) {
          visit(RsPoint{row.suns, row.photocurrent_a, row.photocurrent_a - junction, rs_ohm[at],
                        1 / std::sqrt(weight[at])});
        }
        ++at;
      }
    }
  }
};

enum class TurekStop : std::uint8_t { kConverged, kIterationLimit, kDiverged, kNoPairs };

/// How Rs at the maximum power point was found.
enum class RsSource : std::uint8_t {
  /// A fit along the pairs of the curve nearest 1 sun.
  kSurface,
  /// The one pair at the maximum power point, against a fit through the open-circuit points around it.
  kOnePair,
  /// The curves against each other, for want of a dim Voc.
  kCurves,
  /// Pairs of several curves, together with the share of the photocurrent that is collected.
  kCollectionFit,
  /// The slow sweeps of a flash, on an uneven cell.
  kSweeps,
};

struct TurekResult {
  TurekStop stop = TurekStop::kNoPairs;
  int iterations = 0;
  /// The shunt.
  std::optional<double> rp_ohm;
  double sigma_rp_ohm = 0;
  /// Rs at the maximum power point of the curve nearest 1 sun.
  std::optional<double> rs_mpp_ohm;
  double sigma_rs_mpp_ohm = 0;
  RsSurface surface;
  /// Only for a flash with staircases: the share of Rs that is missing from quick steps of light, because a part of the
  /// cell lies behind a crack or a poor probe. It is near 0 for an even cell.
  std::optional<double> unevenness;
  /// It counts only where there is an `rs_mpp_ohm`.
  RsSource rs_source = RsSource::kSurface;
};

/// Series resistance in two parts. `infinity_ohm` is the distributed part where the junction draws nothing.
struct RsSplit {
  std::optional<double> nondistributed_ohm;
  std::optional<double> infinity_ohm;
  /// Weighted root mean square of the points about the model.
  std::optional<double> residual_ohm;
};

/// How much stored charge distorted the sweep nearest 1 sun.
struct ChargeCorrection {
  /// The largest power on each branch, uncorrected.
  double rising_pmp_w = 0;
  double falling_pmp_w = 0;
  /// The larger of their two errors, as a fraction of the corrected power.
  double size = 0;
  bool too_fast = false;
};

/// Dark current at a held reverse voltage.
struct ReversePoint {
  double voltage_v = 0;
  double current_a = 0;
};

/// I = Ig − I0·(exp(Vj/(n·Vt)) − 1) − Vj/Rp, with Vj = V + I·Rs, fitted to the curve nearest 1 sun.
struct SingleDiode {
  double photocurrent_a = 0;
  double i0_a = 0;
  /// Of one cell.
  double n = 0;
  double rs_ohm = 0;
  /// Empty where the best fit has no shunt.
  std::optional<double> rp_ohm;
  double rmse_a = 0;
};

/// With ideality factors of 1 and 2.
struct TwoDiode {
  double i01_a = 0;
  double i02_a = 0;
  std::optional<double> rp_ohm;
};

/// The fill factor without Rs, and what separates the real one from that of an ideal diode with the same Voc.
struct FillFactorLosses {
  std::optional<double> pff;
  std::optional<double> ideal_ff;
  std::optional<double> series;
  std::optional<double> shunt;
  /// Negative where Auger recombination makes the ideality less than 1.
  std::optional<double> recombination;
};

struct IdealityPoint {
  double junction_v = 0;
  double junction_a = 0;
  double n = 0;
};

struct DarkRsPoint {
  double junction_a = 0;
  double rs_ohm = 0;
};

struct MethodResult {
  /// As in `methods()`.
  std::string_view name;
  std::optional<double> rs_ohm;
  /// Why there is no value.
  std::string_view unavailable;
};

struct LifetimePoint {
  /// The density of excess carriers.
  double excess_per_cm3 = 0;
  double lifetime_s = 0;
};

/// What the charge that a flash stores says of a silicon wafer. All but `lifetime_s` need its thickness.
struct Wafer {
  /// The effective lifetime and the excess density, at the junction current of the maximum power point.
  std::optional<double> lifetime_s;
  std::optional<double> excess_per_cm3;
  std::optional<double> doping_per_cm3;
  /// The saturation current density of both surfaces together.
  std::optional<double> j0_a_per_cm2;
  /// The recombination that neither J0 nor Auger's explains, as 1/lifetime. Noise can make a small one negative.
  std::optional<double> bulk_rate_per_s;
  /// By rising density.
  std::vector<LifetimePoint> points;
};

/// Sentences for people, as a range of std::string with `begin`, `end`, `size` and `empty`. Their wording may change.
using Warnings = detail::Pool<std::string>;

/// It holds no reference to the measurement or the analyzer, and may be copied.
struct Analysis {
  /// The curve nearest 1 sun, as measured.
  IvPoints iv;
  /// The same curve at 1 sun and 25 °C, where the options ask for it.
  std::optional<IvPoints> stc;
  TurekResult turek;
  /// By the LR-Rs model, with the factor `lr_rs_g` of the options.
  RsSplit lr_rs;
  double lr_rs_g = 1;
  /// By the model of a uniform strip.
  RsSplit strip;
  std::optional<SingleDiode> single_diode;
  std::optional<TwoDiode> two_diode;
  FillFactorLosses losses;
  std::vector<IdealityPoint> ideality;
  /// Wagner's route: Rs from the dark curve and the two-diode fit, and its LR-Rs split.
  std::vector<DarkRsPoint> dark_rs;
  RsSplit dark_lr_rs;
  std::vector<MethodResult> methods;
  /// Only for a flash.
  std::optional<ChargeCorrection> charge;
  std::vector<ReversePoint> reverse;
  /// What a user should know before trusting this result. A sound cell that was measured well has none.
  Warnings warnings;
  /// Only for a flash.
  Wafer wafer;
  /// Remarks that need no action, such as why a fit or a method that the verdict does not rest on has no value.
  Warnings notes;
  /// The warnings and the notes as types, in the order in which they arose.
  Diagnostics diagnostics;
};

}  // namespace manysuns
