#include "analysis/numerics/serial_correlation.h"

#include <algorithm>

#include "analysis/physics.h"

namespace manysuns {

double serial_factor(std::span<const double> x, std::span<const double> y, const Polynomial& fitted,
                     std::size_t degree) {
  const auto count = static_cast<double>(x.size());
  const auto terms = static_cast<double>(degree + 1);
  if (count < terms + 3) return 1;
  double squares = 0;
  double steps = 0;
  double before = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double residual = y[i] - fitted(x[i]);
    squares += square(residual);
    if (i > 0) steps += square(residual - before);
    before = residual;
  }
  if (!(squares > 0)) return 1;
  // Durbin and Watson's estimate. The fit has taken the slowest part of the noise, which lowers it by about the last
  // term.
  const double seen = 1 - steps / (2 * squares);
  const double correlation = seen + (terms - 1 + (terms + 2) * std::max(seen, 0.0)) / count;
  // At the worst, all the points of one term of the fit share one error.
  const double most = count / terms;
  const double factor = correlation < 1 ? std::clamp((1 + correlation) / (1 - correlation), 1.0, most) : most;
  // The residuals also lack the part of the noise that the fit has followed.
  return factor * (count - terms) / std::max(count - terms * factor, count / 3);
}

}  // namespace manysuns
