#include "ports/modbus_handshake.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <sstream>

#include "results/values.h"

namespace manysuns {
namespace {

constexpr std::uint16_t kPassed = 1;
constexpr std::uint16_t kFailed = 2;
constexpr std::uint16_t kUnmeasured = 3;

// The tables of values and of faults have all other codes.
constexpr std::uint16_t kFailedOnInput = 111;
constexpr std::uint16_t kRefusedAsBusy = 90;
constexpr std::uint16_t kRefusedForGood = 91;
constexpr std::uint16_t kForgotten = 92;

/// By their bits. The highest stands for any other.
constexpr std::array<std::string_view, 9> kAlarmBits{"not_measured_run", "reject_run",      "check_failed",
                                                     "check_due",        "calibration_due", "box_full",
                                                     "disk_low",         "mqtt_refused",    "mqtt_lost_cells"};

std::uint16_t reason_code(const std::vector<Reason>& reasons) {
  if (reasons.empty()) return 0;
  const Reason& first = reasons.front();
  if (first.kind == Reason::Kind::kNotMeasured) return row_of(first.fault.cause).plc_code;
  const auto id = find_value(first.value);
  return id ? value_table()[*id].plc_code : kFailedOnInput;
}

std::uint16_t high_word(std::uint32_t number) { return static_cast<std::uint16_t>(number >> 16U); }
std::uint16_t low_word(std::uint32_t number) { return static_cast<std::uint16_t>(number); }
std::uint32_t joined_words(std::uint32_t high, std::uint32_t low) { return high << 16U | low; }

}  // namespace

std::string PlcJob::request_id() const { return fmt::format("modbus-{:012}-{}-{}", serial, ticket, part); }

std::optional<PlcJob> PlcJob::of_request(const std::string& request_id) {
  std::istringstream text(request_id.substr(request_id.find('-') + 1));
  PlcJob job;
  char dash = 0;
  text >> job.serial >> dash >> job.ticket >> dash >> job.part;
  return job.request_id() == request_id ? std::optional(job) : std::nullopt;
}

PlcAnswer::PlcAnswer(const PlcJob& asked, const Verdict& verdict, std::optional<double> stc_pmp_w)
    : job(asked),
      outcome(verdict.judgement.pass ? kPassed : kFailed),
      bin_number(static_cast<std::uint16_t>(verdict.judgement.bin_number)),
      reason(reason_code(verdict.judgement.reasons)),
      cause(verdict.judgement.cause ? static_cast<std::uint16_t>(*verdict.judgement.cause) : 0),
      seq(static_cast<std::uint32_t>(verdict.seq)),
      pmp_w(static_cast<float>(stc_pmp_w.value_or(0))) {
  if (!verdict.measured) outcome = kUnmeasured;
}

PlcAnswer::PlcAnswer(const PlcJob& asked, Refusal::Code refusal)
    : job(asked), outcome(kUnmeasured), reason(refusal == Refusal::Code::kBusy ? kRefusedAsBusy : kRefusedForGood) {}

PlcAnswer PlcAnswer::forgotten(const PlcJob& asked) {
  PlcAnswer answer(asked, Refusal::Code::kConflict);
  answer.reason = kForgotten;
  return answer;
}

PlcStatus PlcStatus::next(const Status& status) const {
  PlcStatus shown{.heartbeat = static_cast<std::uint16_t>(heartbeat + 1)};
  if (status.state == LineState::kRunning) shown.state = State::kReady;
  if (!status.fault.empty()) shown.state = State::kFault;
  for (const Alarm& alarm : status.alarms) {
    const auto* const known = std::ranges::find(kAlarmBits, alarm.code);
    shown.alarms |= 1U << static_cast<unsigned>(known != kAlarmBits.end() ? known - kAlarmBits.begin() : 15);
  }
  return shown;
}

PlcHandshake::PlcHandshake(const PlcMemory& memory, Ask ask)
    : ask_(std::move(ask)), latest_(memory.latest), shown_(memory.shown), answered_serial_(memory.latest.serial) {}

ModbusException PlcHandshake::write(std::size_t address, std::span<const std::uint16_t> words) {
  // A ticket that came apart from its part could be measured under the last one's name.
  if (address != 0 || words.size() < 4 || words.size() > Holding().size()) return ModbusException::kAddress;
  const PlcJob job{latest_.serial + 1, joined_words(words[0], words[1]), joined_words(words[2], words[3])};
  const std::uint16_t kind = words.size() > 5 ? words[5] : 0;
  if (job.ticket == 0) return ModbusException::kNone;
  if (kind > 1) return ModbusException::kValue;
  if (job.ticket == latest_.ticket) {
    if (job.part != latest_.part) return ModbusException::kValue;
    // Only now is it sure that the PLC is not waiting for a later ticket, which the restart has lost.
    if (std::exchange(inherited_, false)) flash_over_ = true;
    return ModbusException::kNone;
  }
  if (status_.state != PlcStatus::State::kReady || open_.size() >= kMostOpenJobs) return ModbusException::kBusy;

  const std::uint16_t cell_class = words.size() > 4 ? words[4] : 0;
  MeasureRequest request{.cell_id = kind == 1 ? "" : std::to_string(job.part),
                         .request_id = job.request_id(),
                         .check = kind == 1,
                         .until_flash_over = true};
  if (words.size() > 4) request.inputs.emplace("class", cell_class);
  if (!ask_(job, std::move(request))) return ModbusException::kBusy;

  latest_ = job;
  class_ = cell_class;
  kind_ = kind;
  inherited_ = flash_over_ = false;
  // An answer from an earlier round of the PLC's counter would pass for this one's.
  if (shown_.job.ticket == job.ticket) shown_ = {};
  open_.insert(job.serial);
  return ModbusException::kNone;
}

void PlcHandshake::flash_is_over(std::uint64_t serial) { flash_over_ = flash_over_ || serial == latest_.serial; }

void PlcHandshake::answer(const PlcAnswer& answer) {
  open_.erase(answer.job.serial);
  // A refusal can overtake the verdicts before it.
  if (answer.job.serial < answered_serial_) return;
  answered_serial_ = answer.job.serial;
  if (answer.job.ticket != latest_.ticket || answer.job.serial == latest_.serial) shown_ = answer;
}

PlcHandshake::Holding PlcHandshake::holding() const {
  return {high_word(latest_.ticket),
          low_word(latest_.ticket),
          high_word(latest_.part),
          low_word(latest_.part),
          class_,
          kind_};
}

PlcHandshake::Inputs PlcHandshake::inputs() const {
  using State = PlcStatus::State;
  const bool busy = status_.state == State::kReady && !open_.empty();
  const auto pmp_bits = std::bit_cast<std::uint32_t>(shown_.pmp_w);
  return {static_cast<std::uint16_t>(busy ? State::kBusy : status_.state),
          status_.heartbeat,
          high_word(shown_.job.ticket),
          low_word(shown_.job.ticket),
          high_word(shown_.job.part),
          low_word(shown_.job.part),
          shown_.outcome,
          shown_.bin_number,
          shown_.reason,
          static_cast<std::uint16_t>(flash_over_),
          high_word(shown_.seq),
          low_word(shown_.seq),
          high_word(pmp_bits),
          low_word(pmp_bits),
          low_word(status_.alarms),
          shown_.cause};
}

}  // namespace manysuns
