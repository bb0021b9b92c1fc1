#include "files/curves/rival_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "files/diagnostic_kinds.h"

namespace manysuns::readers {
namespace {

bool is_total(const Role& role) { return role.says("tot total totalcurrent totalcurrentdensity totalj"); }

void drop_asides(std::vector<Role>& found) {
  const auto aside = [](const Role& role) { return role.label.plainness == Plainness::kAside; };
  if (std::ranges::all_of(found, aside)) return;
  // Beside a dark current and no other, the photocurrent is the lit curve.
  if (std::ranges::all_of(found, [&](const Role& role) { return aside(role) || role.label.tag.suns == 0; })) {
    for (Role& role : found) {
      if (role.label.tag.words != std::vector<std::string>{"photo"}) continue;
      role.label.plainness = Plainness::kWorded;
      role.label.tag = {.lit = true};
    }
  }
  std::erase_if(found, aside);
}

/// Of raw and corrected columns, the corrected. Beside a raw one, that is any other.
void drop_raw(std::vector<Role>& found, std::vector<Diagnostic>& remarks) {
  const auto stage_of = [](const Role& role) { return role.label.tag.stage; };
  const auto has = [&](Stage stage) { return std::ranges::find(found, stage, stage_of) != found.end(); };
  const Stage best = has(Stage::kRaw) && !has(Stage::kCorrected) ? Stage::kUnstated : Stage::kCorrected;
  const auto corrected = std::ranges::find_if(found, [&](const Role& role) {
    return stage_of(role) == best && (best == Stage::kCorrected || role.label.tag.suns != 0);
  });
  if (corrected == found.end() || corrected->picked) return;
  const std::string name = corrected->name;
  const bool dark = corrected->label.tag.suns == 0;
  std::vector<Role> raw;
  std::erase_if(found, [&](const Role& role) {
    const bool drops = stage_of(role) != best && (role.label.tag.suns != 0 || dark);
    if (drops && role.label.plainness != Plainness::kAside) raw.push_back(role);
    return drops;
  });
  if (!raw.empty()) remarks.push_back(diagnostic_of(kinds::kCorrectedColumnRead, name, list_of(raw)));
}

}  // namespace

std::string list_of(const std::vector<Role>& roles) {
  constexpr std::size_t kMostListed = 6;
  std::vector<std::string> names;
  for (const Role& role : roles) {
    if (names.size() < kMostListed) names.push_back(role.name);
  }
  return fmt::format("{}{}", fmt::join(names, ", "), roles.size() > names.size() ? " and more" : "");
}

std::vector<Role> plainest(std::vector<Role> found, std::vector<Diagnostic>& remarks) {
  drop_asides(found);
  drop_raw(found, remarks);
  Plainness best = Plainness::kAside;
  for (const Role& role : found) {
    if (!role.label.tag.states_conditions()) best = std::min(best, role.label.plainness);
  }
  // "I_a" reads as a plain current in amperes, but beside "I_b" it is one of a set.
  const auto is_lettered = [](const Role& role) { return role.words.size() > 1 && role.words.back() == "b"; };
  if (std::ranges::any_of(found, is_lettered)) return found;
  const bool has_total = std::ranges::any_of(
      found, [&](const Role& role) { return role.label.plainness == best && !role.picked && is_total(role); });
  std::vector<Role> passed;
  std::erase_if(found, [&](const Role& role) {
    const bool drops =
        (role.label.plainness > best || (has_total && !is_total(role))) && !role.label.tag.states_conditions();
    if (drops && role.label.is_current()) passed.push_back(role);
    return drops;
  });
  if (!passed.empty()) remarks.push_back(diagnostic_of(kinds::kFurtherCurrents, list_of(passed)));
  return found;
}

void drop_applied(const tables::Block& block, std::vector<Role>& voltages, std::vector<Diagnostic>& remarks) {
  // Of the largest voltage.
  constexpr double kMostLossInLeads = 0.1;
  const auto is_applied = [](const Role& role) {
    return role.says("app appl applied vapplied uapplied appliedvoltage appliedbias") && !role.picked;
  };
  const auto applied = std::ranges::find_if(voltages, is_applied);
  const auto other = std::ranges::find_if(
      voltages, [&](const Role& role) { return !is_applied(role) && role.label.plainness != Plainness::kAside; });
  if (applied == voltages.end() || other == voltages.end()) return;
  const tables::Column& told = block.columns[applied->column];
  const tables::Column& seen = block.columns[other->column];
  double largest = 0;
  double gap = 0;
  for (std::size_t row = 0; row < told.values.size(); ++row) {
    largest = std::fmax(largest, std::abs(told[row]));
    gap = std::fmax(gap, std::abs(told[row] - seen[row]));
  }
  // A simulator's voltage at the junction follows the applied one too.
  if (seen.numbers < told.numbers || gap > kMostLossInLeads * largest ||
      other->says("junc junction vjunc vjunction junctionvoltage"))
    return;
  remarks.push_back(diagnostic_of(kinds::kAppliedVoltageNotRead, other->name, applied->name));
  voltages.erase(applied);
}

}  // namespace manysuns::readers
