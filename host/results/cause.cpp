#include "results/cause.h"

#include <algorithm>
#include <cmath>

namespace manysuns {
namespace {

// Broken fingers raise the unevenness too, and the distributed part of Rs against the fixed part. Evenly broken fingers
// stay below both of these, so a cell beyond either has a patch behind a resistance.
constexpr double kMostUnevennessOfFingers = 0.08;
constexpr double kMostSplitOfFingers = 1.5;
/// A sound cell's distributed part of Rs is less than this much of its fixed part.
constexpr double kMostSplitOfSoundCell = 0.5;
/// A shunt has one conductance at all voltages. So many times more in reverse is a breakdown.
constexpr double kBreakdownFactor = 3;

/// A loss of fill factor, and how much of it a sound silicon cell may have.
struct UsualLoss {
  std::string_view key;
  double most;
  Cause cause;
};
constexpr std::array kUsualLosses{UsualLoss{"ff_losses.series", 0.035, Cause::kContacts},
                                  UsualLoss{"ff_losses.shunt", 0.003, Cause::kShunt},
                                  UsualLoss{"ff_losses.recombination", 0.008, Cause::kRecombination}};
/// A loss is the cause only where it explains this much of what the cell lacks.
constexpr double kLeastExplainedShare = 0.5;

std::optional<double> distributed_over_fixed(const CellResult& result) {
  const auto fixed_ohm = result.value("lr_rs.nondistributed_ohm");
  const auto distributed_ohm = result.value("lr_rs.infinity_ohm");
  if (!fixed_ohm || !distributed_ohm) return std::nullopt;
  return *fixed_ohm > 0 ? *distributed_ohm / *fixed_ohm : HUGE_VAL;
}

bool looks_uneven(const CellResult& result) {
  const auto unevenness = result.value("turek.unevenness");
  return unevenness && (*unevenness > kMostUnevennessOfFingers || distributed_over_fixed(result) > kMostSplitOfFingers);
}

Cause cause_of_series_resistance(const CellResult& result) {
  const auto split = distributed_over_fixed(result);
  if (!split) return Cause::kOther;
  return *split > kMostSplitOfSoundCell ? Cause::kFingers : Cause::kContacts;
}

bool breaks_down(const CellResult& result) {
  const auto conductance_s = [&](const char* current_key, const char* voltage_key) {
    return std::abs(result.value(current_key).value_or(NAN) / result.value(voltage_key).value_or(NAN));
  };
  const double forward_s = 1 / result.value("turek.rp_ohm").value_or(NAN);
  const double first_s = conductance_s("reverse.current1_a", "reverse.voltage1_v");
  const double second_s = conductance_s("reverse.current2_a", "reverse.voltage2_v");
  return second_s > kBreakdownFactor * first_s || (std::isnan(second_s) && first_s > kBreakdownFactor * forward_s);
}

/// `shortfall` is the fraction of its power or fill factor that the cell lacks.
Cause cause_by_losses(const CellResult& result, double shortfall) {
  Cause cause = Cause::kOther;
  double largest = kLeastExplainedShare * shortfall;
  for (const UsualLoss& loss : kUsualLosses) {
    const double excess = result.value(loss.key).value_or(0) - loss.most;
    if (excess <= largest) continue;
    largest = excess;
    cause = loss.cause;
  }
  return cause == Cause::kContacts ? cause_of_series_resistance(result) : cause;
}

/// What the broken limits say between them.
struct Evidence {
  void add(const Reason& reason) {
    const auto id = find_value(reason.value);
    input = input || !id;
    if (!id || !reason.measured || !reason.bound) return;
    const Sign& sign = value_table()[*id].sign;
    const bool high = reason.kind == Reason::Kind::kTooHigh ||
                      (reason.kind == Reason::Kind::kNoBin && *reason.measured >= *reason.bound);
    if (sign.worse == Worse::kNeither || high != (sign.worse == Worse::kHigh)) return;
    const double scale = std::abs(*reason.bound != 0 ? *reason.bound : *reason.measured);
    const double excess = scale > 0 ? (high ? 1 : -1) * (*reason.measured - *reason.bound) / scale : 0;
    const double cost = excess * sign.power_share;
    if (sign.cause) {
      // Equal costs go by the cause's number, so that the order of the limits never decides.
      named = std::max(named, std::optional(std::pair(cost, *sign.cause)));
    } else if (high) {
      series_resistance = true;
    } else {
      shortfall = std::max({shortfall.value_or(0), cost, 0.0});
    }
  }

  std::optional<std::pair<double, Cause>> named;
  std::optional<double> shortfall;
  bool series_resistance = false;
  bool input = false;
};

Cause physical_cause(const Evidence& evidence, const CellResult& result) {
  if (evidence.named) {
    const Cause cause = evidence.named->second;
    if (cause == Cause::kShunt && breaks_down(result)) return Cause::kBreakdown;
    return (cause == Cause::kContacts || cause == Cause::kFingers) && looks_uneven(result) ? Cause::kUneven : cause;
  }
  if (!evidence.series_resistance && !evidence.shortfall) return Cause::kOther;
  if (looks_uneven(result)) return Cause::kUneven;
  return evidence.series_resistance ? cause_of_series_resistance(result) : cause_by_losses(result, *evidence.shortfall);
}

}  // namespace

std::optional<Cause> cause_of(const std::vector<Reason>& reasons, const CellResult& result) {
  if (std::ranges::none_of(reasons, &Reason::rejects)) return std::nullopt;
  Evidence evidence;
  for (const Reason& reason : reasons) {
    if (reason.rejects()) evidence.add(reason);
  }
  const Cause cause = physical_cause(evidence, result);
  return cause == Cause::kOther && evidence.input ? Cause::kInput : cause;
}

}  // namespace manysuns
