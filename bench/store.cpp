// Prints how the store's answers slow down from ten thousand cells to a million.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <random>

#include "bench/twin_cells.h"
#include "store/archive.h"
#include "support/clock.h"
#include "support/hash.h"

namespace manysuns::bench {
namespace {

/// Scattered, as a handler's UUIDs are.
std::string request_id(std::int64_t seq) { return short_hash(std::to_string(seq)); }

/// With copies of some real results.
void fill(const std::string& folder, std::int64_t cells) {
  const Setup setup = default_setup("perc");
  Archive archive({.folder = folder});
  std::vector<std::string> details;
  Evaluator evaluator(setup);
  flash_cells(setup, {}, 50, [&](const Capture& capture, const twin::Nest&) {
    details.push_back(details_text(evaluator.evaluate(capture, {})));
  });
  std::vector<StoredCell> batch;
  for (std::int64_t seq = 1; seq <= cells; ++seq) {
    const Verdict verdict{.seq = seq, .request_id = request_id(seq), .lot = std::to_string(seq / 5000)};
    batch.push_back({seq, utc_us(), verdict.request_id, verdict.lot, Outcome::kPass, "7.55", verdict_text(verdict),
                     details[static_cast<std::size_t>(seq) % details.size()]});
    if (seq % 5000 == 0) archive.keep(std::exchange(batch, {}), {});
  }
}

template <class Action>
double median_us(int repeat, Action action) {
  std::vector<std::int64_t> times_ns;
  for (int i = 0; i < repeat; ++i) {
    const std::int64_t start_ns = monotonic_ns();
    action();
    times_ns.push_back(monotonic_ns() - start_ns);
  }
  std::ranges::sort(times_ns);
  return 1e-3 * static_cast<double>(times_ns[times_ns.size() / 2]);
}

std::array<double, 3> measure(const std::string& folder, std::int64_t cells) {
  std::filesystem::remove_all(folder);
  fill(folder, cells);
  std::mt19937_64 engine(1);
  const auto any_seq = [&] { return 1 + static_cast<std::int64_t>(engine() % (cells - 1000)); };
  const double start_us = median_us(31, [&] { const Archive archive({.folder = folder}); });
  ResultStore store(folder, Access::kRead);
  const std::array times{start_us, median_us(5001, [&] { store.verdict_of_request(request_id(any_seq())).value(); }),
                         median_us(101, [&] { store.verdicts(any_seq(), cells, 1000); })};
  std::filesystem::remove_all(folder);
  return times;
}

}  // namespace
}  // namespace manysuns::bench

int main() try {
  const std::string folder =
      std::filesystem::temp_directory_path() / fmt::format("manysuns-bench-{}", manysuns::utc_us());
  const auto few = manysuns::bench::measure(folder, 10'000);
  const auto many = manysuns::bench::measure(folder, 1'000'000);
  fmt::print("| Median | 10,000 cells | 1,000,000 cells | Ratio |\n|---|--:|--:|--:|\n");
  const std::array names{"Opening the store", "A repeated request", "A page of replay"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    fmt::print("| {} | {:.1f} µs | {:.1f} µs | {:.2f} |\n", names.at(i), few.at(i), many.at(i), many.at(i) / few.at(i));
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
