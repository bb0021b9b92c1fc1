#include "cli/console.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::string_view kRowFormat = "{:>6}  {:<12} {:>7} {:>6} {:>7} {:>7} {:>6} {:>6} {:>6} {:>6}  {:<7} {:<7} {}";

std::string counts_line(std::string_view title, const std::map<std::string, std::int64_t>& counts) {
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [name, count] : counts) parts.push_back(fmt::format("{} ({})", printable(name), count));
  return parts.empty() ? "" : fmt::format("{} {}\n", title, fmt::join(parts, ", "));
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) {
    fail("cannot write to standard output: {}", system_error_text());
  }
}

void log(std::string_view line) { std::fputs(fmt::format("{}\n", line).c_str(), stderr); }

std::string cell_table_header() {
  const std::string names = fmt::format(kRowFormat, "seq", "cell", "Pmp", "Eff", "Voc", "Isc", "FF", "Rs", "fixed",
                                        "distr.", "verdict", "bin", "reason");
  const std::string units = fmt::format(kRowFormat, "", "", "W", "%", "mV", "A", "%", "mΩ", "mΩ", "mΩ", "", "", "");
  return names + '\n' + units.substr(0, units.find_last_not_of(' ') + 1) + '\n';
}

std::string cell_table_row(const Json& result) {
  const auto is_true = [&](const char* key) { return result.contains(key) && result[key] == true; };
  std::string reason;
  if (const Json* reasons = find_path(result, "reasons");
      reasons != nullptr && reasons->is_array() && !reasons->empty()) {
    reason = reasons->front().is_string() ? reasons->front().get<std::string>() : "";
    if (reasons->size() > 1) reason += fmt::format(" (+{})", reasons->size() - 1);
  }
  if (const std::string cause = text_at(result, "cause"); !cause.empty()) reason = cause + ": " + reason;
  const char* failure = is_true("measured") ? "FAIL" : "none";
  const std::string row = fmt::format(
      kRowFormat, fixed_or_dash(result, "seq", 0), printable(text_at(result, "cell_id")),
      fixed_or_dash(result, "stc.pmp_w", 4), fixed_or_dash(result, "stc.efficiency", 2, 100),
      fixed_or_dash(result, "stc.voc_v", 1, 1e3), fixed_or_dash(result, "stc.isc_a", 3),
      fixed_or_dash(result, "stc.ff", 2, 100), fixed_or_dash(result, "turek.rs_mpp_ohm", 3, 1e3),
      fixed_or_dash(result, "lr_rs.nondistributed_ohm", 3, 1e3), fixed_or_dash(result, "lr_rs.infinity_ohm", 3, 1e3),
      is_true("pass") ? "pass" : failure, printable(text_at(result, "bin")), printable(reason));
  return row.substr(0, row.find_last_not_of(' ') + 1) + '\n';
}

std::string feed_line(const std::string& topic, const Json& message, const std::vector<std::string>& topics) {
  if (!topics.empty() && std::ranges::count(topics, topic) == 0) return {};
  return to_text({{"topic", topic}, {"message", message}}) + '\n';
}

std::string tally_summary(const Tally& tally) {
  const auto yield = tally.yield();
  return fmt::format("{}: {} passed, {} failed, {} not measured.{}\n{}{}{}", counted(tally.cells(), "cell"),
                     tally.passed, tally.failed, tally.not_measured,
                     yield ? fmt::format(" Yield {:.1f} %.", 100 * *yield) : "", counts_line("Bins:   ", tally.bins),
                     counts_line("Causes: ", tally.causes), counts_line("Reasons:", tally.reasons));
}

}  // namespace manysuns
