#include "station/check_book.h"

#include <fmt/format.h>

#include "results/result_json.h"
#include "results/wording.h"
#include "store/cell_index.h"
#include "support/clock.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr const char* kCalibrationNotes = "calibration_seq/";

/// Such as "was 8.2 hours ago", once the interval is over. Empty before.
std::string overdue_age(const Interval& interval, const PastCheck& since, const Status& now) {
  const double hours = static_cast<double>(now.time_us - since.time_us) / 3.6e9;
  // A clock is set by a few minutes now and then. After more than that, the age is not known.
  constexpr double kMostHoursAhead = 0.1;
  if (interval.hours && hours < -kMostHoursAhead)
    return fmt::format("is dated {:.1f} hours ahead, so a clock is or was wrong", -hours);
  if (interval.hours && hours >= *interval.hours) return fmt::format("was {:.1f} hours ago", hours);
  if (interval.cells && now.seq - since.seq >= *interval.cells)
    return fmt::format("was {} ago", counted(now.seq - since.seq, "cell"));
  return {};
}

std::string suspects_in_words(const CheckStatus& check, const std::string& product) {
  const std::string since = check.last_good
                                ? fmt::format("since the last good check, at {} UTC",
                                              to_rfc3339(check.last_good->time_us).substr(0, 16).replace(10, 1, " "))
                                : "with no good check before them";
  const std::string of_product = product.empty() ? "" : " of product " + in_quotes(product);
  if (check.suspects.empty()) return fmt::format("Every cell{} after it is in doubt.", of_product);
  std::vector<std::string> spans;
  spans.reserve(check.suspects.size());
  for (const auto& [from_seq, to_seq] : check.suspects) spans.push_back(fmt::format("{} to {}", from_seq, to_seq));
  return fmt::format("Cells {} were sorted {}. They are in doubt, and so is every later cell{}.",
                     fmt::join(spans, " and "), since, of_product);
}

}  // namespace

CheckBook::CheckBook(const CheckIntervals& intervals, ResultStore& results, const History& history)
    : intervals_(intervals), history_(history), last_seq_(results.last_seq()) {
  for (const char* prefix : {kGoodCheckNotes, kLastCheckNotes}) {
    for (const auto& [product, text] : results.notes_under(prefix)) enter(read_verdict(Json::parse(text)));
  }
  for (const auto& [time, seq] : results.notes_under(kCalibrationNotes)) calibration_seqs_[time] = std::stoll(seq);
}

std::optional<Note> CheckBook::use(std::string product, std::string standard_cell, std::string calibrated_on) {
  product_ = std::move(product);
  standard_cell_ = std::move(standard_cell);
  calibrated_on_ = std::move(calibrated_on);
  if (!calibration_seqs_.emplace(calibrated_on_, last_seq_).second) return std::nullopt;
  return Note{kCalibrationNotes + calibrated_on_, std::to_string(last_seq_)};
}

void CheckBook::publish_verdict(const Verdict& verdict, const CellResult& /*result*/) {
  last_seq_ = verdict.seq;
  if (verdict.check && verdict.measured) enter(verdict);
}

void CheckBook::enter(const Verdict& check) {
  Checks& checks = checks_[check.product];
  checks.last = check;
  if (check.judgement.pass) checks.last_good = PastCheck{check.seq, check.time_us};
}

void CheckBook::complete(Status& status) const {
  if (!standard_cell_.empty()) complete_check(status);
  complete_calibration(status);
}

void CheckBook::complete_check(Status& status) const {
  const auto found = checks_.find(product_);
  const auto [last, last_good] = found != checks_.end() ? found->second : Checks{};
  CheckStatus& check = status.check.emplace(CheckStatus{.cell = standard_cell_, .last_good = last_good});
  if (last) check.last = PastCheck{last->seq, last->time_us};
  if (last && !last->judgement.pass) {
    check.suspects = history_.unchecked_before(product_, last->seq);
    status.alarms.push_back({"check_failed", fmt::format("The standard cell {} is out of tolerance: {}. {}",
                                                         standard_cell_, reason_in_words(last->judgement.reasons.at(0)),
                                                         suspects_in_words(check, product_))});
  }
  if (!intervals_.check.hours && !intervals_.check.cells) return;
  const std::string age = last_good ? overdue_age(intervals_.check, *last_good, status) : "";
  if (last_good && age.empty()) return;
  status.alarms.push_back(
      {"check_due", fmt::format("A check with the standard cell {} is due: {}.", standard_cell_,
                                last_good ? "the last good one " + age : "there has been no good one")});
}

void CheckBook::complete_calibration(Status& status) const {
  const auto time_us = parse_rfc3339(calibrated_on_);
  const std::string age = overdue_age(intervals_.calibration,
                                      {calibration_seqs_.at(calibrated_on_), time_us.value_or(status.time_us)}, status);
  if (!age.empty()) {
    status.alarms.push_back({"calibration_due", fmt::format("A calibration is due: the last {}.", age)});
  } else if (!time_us && intervals_.calibration.hours) {
    status.alarms.push_back({"calibration_due", "A calibration is due: the station file has no time for the last."});
  }
}

}  // namespace manysuns
