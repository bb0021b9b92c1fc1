// What the registers of a PLC mean. docs/modbus.md has the map. It knows no socket and no thread.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>

#include "line/requests.h"

namespace manysuns {

/// One ticket that was taken. A PLC's tickets come round again, so the station numbers them too.
struct PlcJob {
  std::uint64_t serial = 0;
  std::uint32_t ticket = 0;
  std::uint32_t part = 0;

  /// It is stored with the cell, and so outlives a restart. The ids of later jobs sort later.
  [[nodiscard]] std::string request_id() const;
  static std::optional<PlcJob> of_request(const std::string& request_id);
};

/// Matches each `request_id` of a job, as an SQL GLOB.
inline constexpr const char* kPlcRequestPattern =
    "modbus-[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9]-*-*";

struct PlcAnswer {
  PlcAnswer() = default;
  PlcAnswer(const PlcJob& asked, const Verdict& verdict, std::optional<double> stc_pmp_w);
  /// Not measured, and not stored.
  PlcAnswer(const PlcJob& asked, Refusal::Code refusal);
  /// For a ticket of which the station cannot tell whether it is the last one. Its cell goes to re-test.
  static PlcAnswer forgotten(const PlcJob& asked);

  PlcJob job;
  std::uint16_t outcome = 0;
  std::uint16_t bin_number = 0;
  std::uint16_t reason = 0;
  std::uint16_t cause = 0;
  std::uint32_t seq = 0;
  float pmp_w = 0;
};

/// What a restart goes on from.
struct PlcMemory {
  /// The one ticket that is a repeat. Where that is zero, only the serial counts.
  PlcJob latest;
  PlcAnswer shown;
};

/// What a PLC is shown of a status.
struct alignas(8) PlcStatus {
  // NOLINTNEXTLINE(performance-enum-size): it is a register, and leaves the atomic no padding.
  enum class State : std::uint16_t { kStartingOrStopping, kReady, kBusy, kFault };

  /// The one after this.
  [[nodiscard]] PlcStatus next(const Status& status) const;

  State state = State::kStartingOrStopping;
  std::uint16_t heartbeat = 0;
  std::uint32_t alarms = 0;
};

/// With the protocol's own numbers.
enum class ModbusException : std::uint8_t { kNone = 0, kFunction = 1, kAddress = 2, kValue = 3, kBusy = 6 };

class PlcHandshake {
 public:
  static constexpr std::size_t kMostOpenJobs = 64;
  using Holding = std::array<std::uint16_t, 6>;
  using Inputs = std::array<std::uint16_t, 16>;
  using Ask = std::function<bool(const PlcJob&, MeasureRequest)>;

  /// `ask` is called for each new ticket. Where it returns false, the ticket is not taken.
  PlcHandshake(const PlcMemory& memory, Ask ask);

  /// A write that is refused changes nothing.
  ModbusException write(std::size_t address, std::span<const std::uint16_t> words);
  [[nodiscard]] Holding holding() const;
  [[nodiscard]] Inputs inputs() const;

  void show(const PlcStatus& status) { status_ = status; }
  void flash_is_over(std::uint64_t serial);
  void answer(const PlcAnswer& answer);

 private:
  Ask ask_;
  PlcStatus status_;
  PlcJob latest_;
  std::uint16_t class_ = 0;
  std::uint16_t kind_ = 0;
  /// Whether the latest job is from before a restart, and has not been written since.
  bool inherited_ = true;
  bool flash_over_ = false;
  PlcAnswer shown_;
  std::uint64_t answered_serial_;
  std::set<std::uint64_t> open_;
};

}  // namespace manysuns
