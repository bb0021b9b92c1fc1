#include "analysis/resistance/turek.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/curves/shunt.h"
#include "analysis/numerics/median.h"
#include "analysis/numerics/pairs.h"
#include "analysis/physics.h"

namespace manysuns {
namespace {

/// Two intensities closer than this fraction of the largest Isc count as one, and give no pair.
constexpr double kLeastPairCurrent = 2e-3;
/// How far the extrapolated Rs at short circuit is trusted, as a fraction.
constexpr double kShortCircuitDoubt = 0.02;
/// Rs/Rp.
constexpr double kStrongShunt = 2e-4;

/// An error in a photocurrent comes back through a pair, times the shunt's share of the curve's slope there. A pair
/// counts towards Rs at short circuit only where that share is below this.
constexpr double kMostShuntShare = 0.05;
/// A smooth curve has converged by then.
constexpr int kUsualRounds = 7;

struct DimPair {
  /// Of its open circuit. Unlike the junction current, it does not move from round to round.
  double isc_a = 0;
  double junction_a = 0;
  double rs_ohm = 0;
  double weight = 0;
};

/// Along a line through two pairs. Three that fall clearly give the hyperbola a + b/(1 + c·Id), which is the form of
/// both models of a distributed resistance.
double rs_at_no_junction_current(std::span<const DimPair> pairs) {
  const DimPair& dimmest = pairs.front();
  if (pairs.size() == 1) return dimmest.rs_ohm;
  const auto fall_ohm = [&](std::size_t k) { return pairs[k].rs_ohm - pairs[k + 1].rs_ohm; };
  const auto slope = [&](std::size_t k) { return fall_ohm(k) / (pairs[k + 1].junction_a - pairs[k].junction_a); };
  double bend_per_a = 0;
  if (pairs.size() == 3 && fall_ohm(0) > 0 && fall_ohm(1) > 0) {
    // The ratio of the two slopes is (1 + c·Id3)/(1 + c·Id1). The cap keeps c·Id1 below 1.
    const double ratio = std::clamp(slope(0) / slope(1), 1.0, (1 + pairs[2].junction_a / dimmest.junction_a) / 2);
    // The bend fades out where noise could have made it. A switch would keep the iteration from settling.
    const double clarity = square(fall_ohm(1)) / (1 / pairs[1].weight + 1 / pairs[2].weight);
    bend_per_a = (ratio - 1) / (pairs[2].junction_a - ratio * dimmest.junction_a) * clarity / (clarity + 100);
  }
  const double rs_ohm = dimmest.rs_ohm + slope(0) * (1 + bend_per_a * pairs[1].junction_a) * dimmest.junction_a;
  return std::clamp(rs_ohm, dimmest.rs_ohm / 2, dimmest.rs_ohm * 2);
}

/// A photocurrent is Isc and what the shunt takes at short circuit. A slope that differs from the shunt's is noise, or
/// comes from unequal cells, and Isc·Rs times it is no lost current. Only a diode that conducts at 0 V adds to the
/// shunt, and that bends the curve down.
std::optional<double> slope_in_place_of_own(const PreparedCurve& curve, double shunt_s, bool is_string) {
  if (!curve.as_measured || !curve.short_circuit) return std::nullopt;
  if (!is_string && curve.short_circuit->bends_down()) return std::nullopt;
  const double own_s = curve.short_circuit->conductance_s(0);
  const double near_s = std::clamp(own_s, (1 - kSameSlope) * shunt_s, (1 + kSameSlope) * shunt_s);
  return near_s != own_s ? std::optional(near_s) : std::nullopt;
}

}  // namespace

void TurekExtractor::lay_out(const CurveFamily& family, std::span<const OpenCircuitPoint> series, bool is_string) {
  conductance_s_ = std::max(shunt_conductance_s(family, 0, scratch_).value_or(Estimate{}).value, 0.0);
  rows_.clear();
  double brightest_a = 0;
  for (const PreparedCurve& curve : family.curves()) {
    if (!curve.junction.usable()) continue;
    rows_.push_back({.curve = &curve,
                     .photocurrent_a = curve.junction.isc_a(),
                     .shunt_s = slope_in_place_of_own(curve, conductance_s_, is_string)});
    brightest_a = std::max(brightest_a, curve.junction.isc_a());
  }
  std::ranges::sort(rows_, {}, &Row::photocurrent_a);
  least_current_a_ = kLeastPairCurrent * brightest_a;
  typical_rs_ohm_ = 0;

  // Where the shunt carries most of the current, a pair hands back whatever Rs went into its photocurrent.
  const auto diode_dominates = [&](const OpenCircuitPoint& point) {
    return point.isc_a > 3 * point.voc_v * conductance_s_;
  };
  columns_.clear();
  for (const Row& row : rows_) {
    const PreparedCurve& curve = *row.curve;
    if (!curve.voc_v || !curve.short_circuit) continue;
    const OpenCircuitPoint point{curve.short_circuit->isc_a, curve.short_circuit->isc_variance_a2, curve.voc_v->value,
                                 curve.voc_v->variance};
    columns_.push_back({point, &row, diode_dominates(point)});
  }
  for (const OpenCircuitPoint& point : series) {
    // A series may go on far into the shunt's range, where it would add only doubtful points.
    if (point.isc_a > 1.5 * point.voc_v * conductance_s_) columns_.push_back({point, nullptr, diode_dominates(point)});
  }
  std::ranges::sort(columns_, {}, [](const Column& column) { return column.point.isc_a; });

  for (auto* values : {&junction_a_, &junction_variance_a2_, &voc_v_, &voc_variance_v2_}) {
    values->resize(columns_.size());
  }
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    junction_variance_a2_[k] = columns_[k].point.isc_variance_a2;
    voc_v_[k] = columns_[k].point.voc_v;
    voc_variance_v2_[k] = columns_[k].point.voc_variance_v2;
  }
  update_junction_currents();
  if (is_string) pass_over_steps();
}

// Where a weak cell holds the current, a curve is almost as flat as at short circuit. A pair on such a step tells
// nothing of Rs there, and swings with every change of the photocurrent. So the search starts above the last step.
void TurekExtractor::pass_over_steps() {
  for (Row& row : rows_) {
    const simd::Nodes nodes = row.curve->junction.nodes();
    const auto& own = row.curve->short_circuit;
    const double shunt_s = row.shunt_s.value_or(own ? own->conductance_s(0) : conductance_s_);
    const auto holds = [&](std::size_t k) {
      const double step_a = std::exp(nodes.x[k]) - std::exp(nodes.x[k - 1]);
      return shunt_s * (nodes.voltage_v[k] - nodes.voltage_v[k - 1]) < kMostShuntShare * step_a;
    };
    std::size_t k = nodes.x.size() - 1;
    while (k > 0 && holds(k)) --k;
    if (k == 0) continue;
    // The cubic of a pair reaches one node further down.
    const double least_a = std::exp(nodes.x[std::min(k + 1, nodes.x.size() - 1)]);
    const auto above = std::ranges::find_if(columns_, [&](const Column& one) { return one.point.isc_a > least_a; });
    row.first_column = std::max(row.first_column, static_cast<std::size_t>(above - columns_.begin()));
  }
}

void TurekExtractor::update_junction_currents() {
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    const Column& column = columns_[k];
    junction_a_[k] = column.row != nullptr ? column.row->photocurrent_a
                                           : column.point.isc_a * (1 + typical_rs_ohm_ * conductance_s_);
  }
}

simd::PairRow TurekExtractor::pairs_of(const Row& row, std::size_t first, simd::Output rs_ohm, simd::Output weight) {
  const PreparedCurve& curve = *row.curve;
  return {.nodes = curve.junction.nodes(),
          .isc_a = curve.junction.isc_a(),
          .photocurrent_a = row.photocurrent_a,
          .photocurrent_variance_a2 = curve.short_circuit && !curve.dark ? curve.short_circuit->isc_variance_a2 : 0,
          .first_column = first,
          .rs_ohm = rs_ohm,
          .weight = weight};
}

simd::PairRow TurekExtractor::dim_pairs_of(Row& row, std::size_t first) const {
  const std::size_t count = std::min(row.dim_rs_ohm.size(), columns_.size() - first);
  return pairs_of(row, first, std::span(row.dim_rs_ohm).first(count), std::span(row.dim_weight).first(count));
}

void TurekExtractor::solve(std::span<const simd::PairRow> rows) const {
  simd::solve_pairs(rows, {.junction_a = junction_a_,
                           .junction_variance_a2 = junction_variance_a2_,
                           .voc_v = voc_v_,
                           .voc_variance_v2 = voc_variance_v2_,
                           .least_current_a = least_current_a_,
                           .photocurrent_doubt = kShortCircuitDoubt * typical_rs_ohm_ * conductance_s_});
}

// The pair at short circuit itself holds no information, so Rs there comes from the dimmest pairs that do. A strong
// shunt leaves only bright ones, and hands the error of the extrapolation on to every dim pair, so there a third is
// used.
std::optional<double> TurekExtractor::extrapolate_to_short_circuit(Row& row, simd::PairRow solved) const {
  std::array<DimPair, 3> pairs{};
  const std::size_t wanted = typical_rs_ohm_ * conductance_s_ > kStrongShunt ? 3 : 2;
  std::size_t found = 0;
  while (!solved.rs_ohm.empty()) {
    for (std::size_t i = 0; i < solved.rs_ohm.size() && found < wanted; ++i) {
      const std::size_t column = solved.first_column + i;
      const double isc_a = columns_[column].point.isc_a;
      if (!(solved.weight[i] > 0) || (found > 0 && isc_a <= 1.2 * pairs[found - 1].isc_a)) continue;
      if (found == 0) row.first_column = column;
      pairs[found] = {isc_a, junction_a_[column], found == 0 ? std::max(solved.rs_ohm[i], 0.0) : solved.rs_ohm[i],
                      solved.weight[i]};
      ++found;
    }
    if (found == wanted) break;
    solved = dim_pairs_of(row, solved.first_column + solved.rs_ohm.size());
    solve({&solved, 1});
  }
  return found > 0 ? std::optional(rs_at_no_junction_current(std::span(pairs).first(found))) : std::nullopt;
}

// Near a kink a pair may swing further than the change that moved it. The answer then lies between two rounds, and
// shorter steps close in on it.
void TurekExtractor::Row::move_rs_towards(double rs_ohm, bool damped) {
  const double step_ohm = rs_ohm - short_circuit_rs_ohm;
  const bool swings = step_ohm * last_step_ohm < 0 && std::abs(step_ohm) > std::abs(last_step_ohm) / 2;
  if (damped && swings) step_share /= 3;
  last_step_ohm = step_ohm;
  short_circuit_rs_ohm += step_share * step_ohm;
}

std::optional<double> TurekExtractor::update_photocurrents() {
  double change = 0;
  for (Row& row : rows_) {
    if (row.curve->dark || !row.curve->short_circuit) continue;
    const ShortCircuit& short_circuit = *row.curve->short_circuit;
    const double next_a = row.shunt_s ? short_circuit.isc_a / (1 - *row.shunt_s * row.short_circuit_rs_ohm)
                                      : short_circuit.photocurrent_a(row.short_circuit_rs_ohm);
    if (!(next_a > short_circuit.isc_a / 2 && next_a < short_circuit.isc_a * 2)) return std::nullopt;
    change = std::max(change, std::abs(next_a / std::exchange(row.photocurrent_a, next_a) - 1));
  }
  update_junction_currents();
  return change;
}

TurekStop TurekExtractor::iterate(const TurekOptions& options, int& iterations) {
  const auto first =
      static_cast<std::size_t>(std::ranges::find_if(columns_, &Column::diode_dominates) - columns_.begin());
  for (iterations = 1;; ++iterations) {
    if (iterations == kUsualRounds + 1 && rows_.front().curve->as_measured) pass_over_steps();
    pair_rows_.clear();
    for (Row& row : rows_) pair_rows_.push_back(dim_pairs_of(row, std::max(first, row.first_column)));
    solve(pair_rows_);
    scratch_.clear();
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      Row& row = rows_[r];
      const auto rs_ohm = extrapolate_to_short_circuit(row, pair_rows_[r]);
      row.move_rs_towards(rs_ohm.value_or(typical_rs_ohm_), iterations > kUsualRounds + 1);
      if (rs_ohm) scratch_.push_back(row.short_circuit_rs_ohm);
    }
    if (scratch_.empty()) return iterations == 1 ? TurekStop::kNoPairs : TurekStop::kDiverged;
    const double previous_rs_ohm = std::exchange(typical_rs_ohm_, median(scratch_));

    const auto moved = update_photocurrents();
    if (!moved) return TurekStop::kDiverged;
    const double change = std::max(*moved, std::abs(typical_rs_ohm_ - previous_rs_ohm) * conductance_s_);
    if (change <= options.tolerance) return TurekStop::kConverged;
    if (iterations >= options.max_iterations) return TurekStop::kIterationLimit;
  }
}

void TurekExtractor::extract(const CurveFamily& family, std::span<const OpenCircuitPoint> series, bool is_string,
                             const TurekOptions& options, TurekResult& result) {
  lay_out(family, series, is_string);
  result.stop = iterate(options, result.iterations);
  if (result.stop == TurekStop::kNoPairs) result.iterations = 0;
  if (result.stop == TurekStop::kNoPairs || result.stop == TurekStop::kDiverged) {
    rows_.clear();
    typical_rs_ohm_ = 0;
  }

  RsSurface& surface = result.surface;
  const std::size_t width = columns_.size();
  surface.rows.clear();
  surface.junction_a = junction_a_;
  surface.junction_v = voc_v_;
  surface.log_slope_v.clear();
  surface.rs_ohm.resize(rows_.size() * width);
  surface.weight.resize(rows_.size() * width);
  pair_rows_.clear();
  for (const Row& row : rows_) {
    const std::size_t start = surface.rows.size() * width;
    pair_rows_.push_back(pairs_of(row, 0, std::span(surface.rs_ohm).subspan(start, width),
                                  std::span(surface.weight).subspan(start, width)));
    surface.rows.push_back({row.curve->suns, row.photocurrent_a});
  }
  solve(pair_rows_);
}

}  // namespace manysuns
