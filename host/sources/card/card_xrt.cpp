#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <utility>
#include <vector>

#include "sources/card/card.h"
#include "sources/card/xclbin_file.h"
#include "sources/card/xrt_api.h"
#include "sources/card/xrt_home.h"
#include "sources/flash/record.h"
#include "support/clock.h"
#include "support/error.h"

namespace manysuns {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

/// XRT takes any size, but its allocator does not agree with the sanitizers on less than whole pages.
constexpr std::size_t whole_pages(std::size_t words) { return (4 * words + 4095) / 4096 * 4096; }

xrt::device open_device(const std::string& card) {
  try {
    const bool is_index = !card.empty() && card.size() < 6 && card.find_first_not_of("0123456789") == std::string::npos;
    return is_index ? xrt::device(static_cast<unsigned>(std::stoul(card))) : xrt::device(card);
  } catch (const std::exception& error) {
    fail(
        "no FPGA card {} ({}). Check that its driver is loaded and that this user may open it; `manysuns devices` "
        "lists the cards. To simulate one, use --device twin",
        card, error.what());
  }
}

/// XRT 2.13 now and then hangs in its own static destructors. A station that will not exit cannot be restarted, so
/// once a card has been used, the process leaves before they run.
void skip_static_destructors() {
  on_exit(
      [](int status, void* /*unused*/) {
        std::fflush(nullptr);
        std::_Exit(status);
      },
      nullptr);
}

class XrtDevice : public Device {
 public:
  XrtDevice(xrt::device device, const xrt::xclbin& xclbin, milliseconds timeout)
      : loaded_(std::move(device), xclbin, kernel_name()),
        table_(buffer(fabric::kMostTableWords, 0)),
        records_{buffer(fabric::kMostRecordWords, 1), buffer(fabric::kMostRecordWords, 1)},
        run_(loaded_.kernel),
        timeout_(timeout),
        takes_tuning_(takes_tuning(xclbin)) {}
  ~XrtDevice() override { skip_static_destructors(); }
  XrtDevice(const XrtDevice&) = delete;
  XrtDevice& operator=(const XrtDevice&) = delete;

  void load(const Launch& launch) override {
    await_late_flash();
    launch_ = launch;
    if (!takes_tuning_) drop_tuning();
    std::ranges::copy(launch_.table, table_.map<std::uint32_t*>());
    table_.sync(XCL_BO_SYNC_BO_TO_DEVICE);
  }

  void flash(Capture& capture) override {
    await_late_flash();
    // The two buffers take turns, so the next flash never writes where the last record is still being read.
    xrt::bo& record = records_.at(flashes_++ % records_.size());
    // Zeros show where a record ends, and keep an old one from passing for a new one.
    std::memset(record.map(), 0, record.size());
    record.sync(XCL_BO_SYNC_BO_TO_DEVICE);

    // The fabric would trip on the duty cycle. Waiting here spares the cell.
    std::this_thread::sleep_until(rested_at_);
    rested_at_ = std::chrono::steady_clock::now() + samples(launch_.longest_lit_samples) * (1U << fabric::kDutyShift);
    start(record, launch_.registers);
    capture.timed_out = late_ = !await(std::chrono::ceil<milliseconds>(samples(launch_.longest_samples)) + timeout_);
    capture.word_count = 0;
    if (late_) return;

    record.sync(XCL_BO_SYNC_BO_FROM_DEVICE);
    const std::span words(record.map<const std::uint32_t*>(), fabric::kMostRecordWords);
    std::size_t count = fabric::record_words(std::min(Record(words).header().point_count, fabric::kMostPoints));
    while (count > 0 && words[count - 1] == 0) --count;
    std::ranges::copy(words.first(count), capture.words.begin());
    capture.word_count = count;
    capture.captured_ns = monotonic_ns();
  }

 private:
  static microseconds samples(std::uint32_t count) {
    return microseconds(std::int64_t{count} * 1'000'000 / fabric::kSamplesPerSecond);
  }

  /// A kernel that does not know the row would refuse the whole table. Without it, it plays as it always has.
  void drop_tuning() {
    constexpr std::size_t kEnd = fabric::kLedChannels + fabric::kStepWords;
    std::vector<std::uint32_t>& table = launch_.table;
    if (table.size() < kEnd || table[kEnd - 1] != fabric::kTuningMark) return;
    table.erase(table.begin() + fabric::kLedChannels, table.begin() + kEnd);
    --launch_.registers.step_count;
    if (std::exchange(warned_, true)) return;
    fmt::print(stderr,
               "Warning: this bitstream is of release 0.1.0, and cannot be tuned to the front end. It suits only LEDs "
               "and a load with lags of up to 3 µs. bitstreams/README.md tells how to build a new one.\n");
  }

  xrt::bo buffer(std::size_t words, int argument) {
    return {loaded_.owner, whole_pages(words), static_cast<xrt::memory_group>(loaded_.kernel.group_id(argument))};
  }

  /// The one place that passes arguments, in the order that `check_signature` has seen.
  void start(xrt::bo& record, const fabric::Registers& registers) {
    run_.set_arg(0, table_);
    run_.set_arg(1, record);
    int index = 2;
    for (const std::uint32_t value : {registers.step_count, registers.pulse_limit_samples, registers.current_limit,
                                      registers.forward_limit, registers.reverse_limit}) {
      run_.set_arg(index++, value);
    }
    run_.start();
  }

  /// Returns whether the kernel finished. To XRT, a timeout of zero means for ever.
  bool await(milliseconds timeout) {
    const ert_cmd_state state = run_.wait(std::max(timeout, milliseconds(1)));
    if (state != ERT_CMD_STATE_COMPLETED && state != ERT_CMD_STATE_TIMEOUT) {
      fail("the flash kernel ended in XRT's error state {}. Reset the card", static_cast<int>(state));
    }
    return state == ERT_CMD_STATE_COMPLETED;
  }

  /// A running kernel cannot be stopped, and must not be started again.
  void await_late_flash() {
    if (late_ && !await(2 * timeout_)) {
      fail("the flash kernel hangs. Check the converters' clock, and reset the card");
    }
    late_ = false;
  }

  LoadedKernel loaded_;
  xrt::bo table_;
  std::array<xrt::bo, 2> records_;
  xrt::run run_;
  milliseconds timeout_;
  bool takes_tuning_;
  bool warned_ = false;
  Launch launch_;
  std::size_t flashes_ = 0;
  bool late_ = false;
  std::chrono::steady_clock::time_point rested_at_;
};

}  // namespace

std::unique_ptr<Device> open_card(const CardOptions& options) {
  const char* from_environment = secure_getenv("MANYSUNS_XCLBIN");
  const std::string path = options.xclbin.empty() && from_environment != nullptr ? from_environment : options.xclbin;
  find_xrt_home();
  xrt::device device = open_device(options.card);
  if (path.empty()) fail("no bitstream: name an xclbin with --xclbin. bitstreams/README.md tells how to build one");
  try {
    return std::make_unique<XrtDevice>(std::move(device), read_xclbin(path),
                                       milliseconds(std::lround(options.timeout_ms)));
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    fail("{}: card {} does not take it ({}). Is it for this board, and is the card free?", path, options.card,
         error.what());
  }
}

CardList list_cards() {
  constexpr unsigned kMostCards = 64;
  find_xrt_home();
  CardList cards;
  for (unsigned index = 0; index < kMostCards; ++index) {
    xrt::device device;
    try {
      device = xrt::device(index);
    } catch (const std::exception& error) {
      if (index == 0) cards.absence = fmt::format("XRT finds none ({})", error.what());
      break;
    }
    try {
      cards.names.push_back(device.get_info<xrt::info::device::name>());
    } catch (const std::exception&) {
      cards.names.emplace_back("a card that gives no name");
    }
  }
  return cards;
}

}  // namespace manysuns
