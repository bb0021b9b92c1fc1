#include "sources/folder/scale_guard.h"

#include <algorithm>
#include <filesystem>

#include "results/result_json.h"
#include "support/text.h"

namespace manysuns {
namespace {

/// Less than the smallest change of unit, which is from A to mA/cm² on the largest wafer: a factor of 2.3.
constexpr double kMostScaleFactor = 1.8;
constexpr std::int64_t kRecentCells = 50;
/// How far back a start looks for a cell that was not in doubt.
constexpr std::int64_t kMostCellsSearched = 20'000;

std::string ending_of(const std::string& file) { return to_lower(std::filesystem::path(file).extension().string()); }

/// A curve that stops short of an axis still has its maximum power point, which is near enough.
std::optional<double> either(std::optional<double> first, std::optional<double> second) {
  return first ? first : second;
}

}  // namespace

ScaleGuard::ScaleGuard(ResultStore& store, const std::string& settings_hash) {
  const ValueId isc = find_value("iv.isc_a").value();
  const ValueId voc = find_value("iv.voc_v").value();
  bool other_flags = false;
  const auto learn = [&](const StoredCell& stored) {
    const Json details = Json::parse(stored.details);
    const CellResult cell = result_to_judge(details);
    const auto isc_a = either(cell.value("iv.isc_a"), cell.value("iv.imp_a"));
    const auto voc_v = either(cell.value("iv.voc_v"), cell.value("iv.vmp_v"));
    if (text_at(details, "program_hash") != settings_hash) {
      other_flags = true;
    } else if (isc_a && voc_v && cell.analysis.doubt_of(isc) == nullptr && cell.analysis.doubt_of(voc) == nullptr) {
      remember(text_at(details.at("files").front(), "name"), {*isc_a, *voc_v});
    }
  };
  const std::int64_t oldest_seq = std::max<std::int64_t>(store.last_seq() - kMostCellsSearched, 0);
  for (std::int64_t seq = store.last_seq(); seq > oldest_seq && by_ending_.empty() && !other_flags; seq -= kRecentCells)
    store.for_each({.from_seq = seq - kRecentCells + 1, .to_seq = seq}, learn);
}

std::optional<Diagnostic> ScaleGuard::check(const std::string& file, const GuessedUnits& guessed, const IvPoints& iv,
                                            bool trusted) {
  const auto isc_a = either(iv.isc_a, iv.imp_a);
  const auto voc_v = either(iv.voc_v, iv.vmp_v);
  if (!isc_a || !voc_v) return std::nullopt;
  const Size own{*isc_a, *voc_v};
  const std::deque<Size>& recent = by_ending_[ending_of(file)];
  const auto departs = [&](double Size::* part) {
    return !recent.empty() && std::ranges::none_of(recent, [&](const Size& other) {
      return own.*part < kMostScaleFactor * (other.*part) && other.*part < kMostScaleFactor * (own.*part);
    });
  };
  const bool current = guessed.current && departs(&Size::isc_a);
  if (!current && !(guessed.voltage && departs(&Size::voc_v))) {
    if (trusted) remember(file, own);
    return std::nullopt;
  }
  const auto part = current ? &Size::isc_a : &Size::voc_v;
  return Diagnostic{
      .code = "scale_changed",
      .in_doubt = Doubt::kEverything,
      .option = current ? "current_unit" : "voltage_unit",
      .text = fmt::format("{0} states no unit for its {1}, which is {2:.3g} times that of the files before it. "
                          "If the tester has changed its unit or its cells, state the unit with --{1}-unit.",
                          in_quotes(file), current ? "current" : "voltage", own.*part / (recent.back().*part))};
}

void ScaleGuard::remember(const std::string& file, const Size& size) {
  std::deque<Size>& recent = by_ending_[ending_of(file)];
  recent.push_back(size);
  if (std::ssize(recent) > kRecentCells) recent.pop_front();
}

}  // namespace manysuns
