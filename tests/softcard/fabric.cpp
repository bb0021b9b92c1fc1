#include "tests/softcard/fabric.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <vector>

#include "hls/crc32.h"
#include "kernels/flash_kernel.h"
#include "kernels/selftest_kernel.h"
#include "sources/flash/record.h"
#include "sources/twin/twin_device.h"

namespace manysuns::softcard {
namespace {

twin::FeedOptions feed_from_command_line() {
  std::ifstream file("/proc/self/cmdline");
  twin::FeedOptions feed;
  std::string flag;
  for (std::string word; std::getline(file, word, '\0'); flag = word) {
    if (const std::size_t equals = word.find('='); word.starts_with("--") && equals != std::string::npos) {
      flag = word.substr(0, equals);
      word.erase(0, equals + 1);
    }
    if (word == "calibrate") feed.reference_cell = true;
    if (flag == "--cell-type") feed.cell_type = word;
    if (flag == "--seed") feed.seed = std::stoull(word);
    if (flag == "--defect-rate") feed.defect_rate = std::stod(word);
    if (flag == "--defect") feed.defect = word;
    if (flag == "--fault-rate") feed.fault_rate = std::stod(word);
    if (flag == "--fault") feed.fault = word;
  }
  return feed;
}

std::uint32_t planned_samples(std::span<const std::uint32_t> table, std::uint32_t step_count) {
  Program program;
  program.steps.resize(std::min(step_count, fabric::kMostSteps));
  std::ranges::copy(std::as_bytes(table.subspan(fabric::kLedChannels, program.steps.size() * fabric::kStepWords)),
                    std::as_writable_bytes(std::span(program.steps)).begin());
  return program.longest_samples();
}

/// As another kernel or front end would have written it, with a checksum to match.
void change_header(std::span<std::uint32_t> words, std::size_t byte_offset) {
  ++words[byte_offset / 4];
  fabric::Crc32 crc;
  for (const std::uint32_t word : words.first(words.size() - 1)) crc.add(word);
  words.back() = crc.value();
}

/// The self-test's cell runs freely, so it is also called while it has nothing to do: between beats, and for far longer
/// between flashes.
void run_beside_the_cell(const std::function<void(twin::AdcStream&, twin::DacStream&)>& kernel) {
  twin::AdcStream adc("adc");
  twin::DacStream dac("dac");
  const auto call = [&](std::uint32_t times) {
    while (times-- > 0) selftest_cell(dac, adc);
  };
  adc.on_empty([&] { call(4); });
  call(10 * fabric::kCallsBetweenFlashes);
  kernel(adc, dac);
}

}  // namespace

Fabric::Fabric() : feed_(feed_from_command_line()) {
  const char* faults = secure_getenv("MANYSUNS_SOFTCARD_FAULTS");
  faults_ = fmt::format(",{},", faults != nullptr ? faults : "");
}

void Fabric::load(std::string_view xclbin) {
  has_cell_ = xclbin.find("selftest_cell") != std::string_view::npos;
  is_first_release_ = xclbin.find("flash_table") == std::string_view::npos;
}

bool Fabric::strikes(std::string_view kind) const {
  return faults_.find(fmt::format(",{}@{},", kind, flashes_)) != std::string::npos;
}

Ending Fabric::flash(std::span<const std::uint32_t> table, std::span<std::uint32_t> record,
                     const fabric::Registers& registers) {
  const std::uint64_t index = flashes_++;
  std::vector<std::uint32_t> written(fabric::kMostRecordWords);
  const auto run_kernel = [&](std::uint32_t step_count) {
    const auto kernel = [&](twin::AdcStream& adc, twin::DacStream& dac) {
      flash_v1(table.data(), written.data(), step_count, registers.pulse_limit_samples, registers.current_limit,
               registers.forward_limit, registers.reverse_limit, adc, dac);
    };
    if (has_cell_) {
      run_beside_the_cell(kernel);
    } else {
      twin::run_in_nest(twin::feed(feed_, index), index, planned_samples(table, step_count), kernel);
    }
  };
  if (strikes("sequence_gap")) run_kernel(0);  // As if another program had started the kernel in between.
  const bool is_tuned = table[fabric::kLedChannels + fabric::kStepWords - 1] == fabric::kTuningMark;
  run_kernel(is_tuned && is_first_release_ ? 0 : registers.step_count);

  written.resize(fabric::record_words(Record(written).header().point_count));
  if (strikes("other_version")) change_header(written, offsetof(fabric::RecordHeader, version));
  if (strikes("other_serial")) change_header(written, offsetof(fabric::RecordHeader, serial));
  if (strikes("bad_checksum")) written[written.size() / 2] ^= 1U;
  if (strikes("short_record")) written.resize(written.size() / 2);
  if (strikes("no_record")) written.clear();
  std::ranges::copy(written, record.begin());
  if (strikes("hang")) return {.delay = std::chrono::hours(24)};
  return {std::chrono::milliseconds(strikes("late") ? 1500 : 0), strikes("kernel_error")};
}

}  // namespace manysuns::softcard
