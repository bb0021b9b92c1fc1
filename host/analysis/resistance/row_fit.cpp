#include "analysis/resistance/row_fit.h"

#include <algorithm>
#include <cmath>

#include "analysis/numerics/local_fit.h"

namespace manysuns {
namespace {

/// Rs is carried this far from the nearest pair at most, as a fraction of the photocurrent.
constexpr double kFarthestPair = 0.2;

}  // namespace

std::optional<LocalRs> fit_along_row(const RsSurface& surface, std::size_t row, double junction_a) {
  const std::vector<double>& columns_a = surface.junction_a;
  const auto rs_ohm = std::span(surface.rs_ohm).subspan(row * columns_a.size());
  const auto weight = std::span(surface.weight).subspan(row * columns_a.size());
  const double photocurrent_a = surface.rows[row].photocurrent_a;

  auto right = static_cast<std::size_t>(std::ranges::find_if(columns_a, [&](double a) { return a >= junction_a; }) -
                                        columns_a.begin());
  std::size_t left = right;
  std::optional<PowerSums> sums;
  std::optional<LocalRs> best;
  while (left > 0 || right < columns_a.size()) {
    const bool go_left =
        right == columns_a.size() || (left > 0 && junction_a - columns_a[left - 1] < columns_a[right] - junction_a);
    const std::size_t k = go_left ? --left : right++;
    if (!(weight[k] > 0)) continue;
    const double distance = std::abs(columns_a[k] - junction_a) / photocurrent_a;
    if (distance > (sums ? 0.5 : kFarthestPair)) break;
    if (!sums) sums.emplace(junction_a - photocurrent_a / 4, junction_a + photocurrent_a / 4, rs_ohm[k]);
    sums->add(columns_a[k], rs_ohm[k], weight[k]);

    const LocalFit fit(*sums, 2);
    const double misfit = fit.scatter(fit.top_degree());
    if (sums->count > 5 && misfit > 3) break;
    const std::size_t degree = sums->count < 4 ? std::min<std::size_t>(fit.top_degree(), 1) : fit.top_degree();
    const Polynomial fitted = fit.polynomial(degree);
    best = {{fitted(junction_a), fit.leverage(degree, junction_a) * std::max(misfit, 1.0)}, -fitted.slope(junction_a)};
  }
  return best;
}

std::size_t nearest_row(const RsSurface& surface, double photocurrent_a) {
  const auto distance_a = [&](const RsSurface::Row& row) { return std::abs(row.photocurrent_a - photocurrent_a); };
  return static_cast<std::size_t>(std::ranges::min_element(surface.rows, {}, distance_a) - surface.rows.begin());
}

}  // namespace manysuns
