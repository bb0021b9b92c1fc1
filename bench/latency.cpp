// Prints the time from a flash's last sample to a subscriber, beside a bare ZeroMQ hop in the same run.
// Usage: bench_latency ENDPOINT CELLS, with a station publishing there at 7,200 cells an hour.
#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <thread>
#include <vector>

#include "ports/sockets/station_sockets.h"
#include "ports/sockets/subscriber.h"
#include "support/clock.h"
#include "support/json.h"

namespace manysuns::bench {
namespace {

using namespace std::chrono_literals;

/// Microseconds from the message's `captured_ns` to now, or nothing for another topic.
std::optional<double> delay_us(const FeedMessage& message) {
  const std::int64_t now_ns = monotonic_ns();
  if (message.topic != "verdict") return std::nullopt;
  return 1e-3 * static_cast<double>(now_ns - Json::parse(message.json)["captured_ns"].get<std::int64_t>());
}

void compare(const std::string& endpoint, std::size_t cells) {
  Subscriber station(endpoint, {"verdict"});
  StationSockets bare({});
  Subscriber bare_feed(bare.bind_publish("tcp://127.0.0.1:*"), {"verdict"});
  std::vector<double> line_us;
  std::vector<double> hop_us;
  while (line_us.size() < cells) {
    line_us.push_back(delay_us(station.receive(10s).value()).value());
    // The hop falls between two cells, on a machine as idle as the one that the cell meets.
    const std::jthread publisher([&] {
      std::this_thread::sleep_for(200ms);
      bare.publish("verdict", fmt::format(R"({{"captured_ns":{},"padding":"{:250}"}})", monotonic_ns(), ""));
    });
    if (const auto message = bare_feed.receive(400ms)) hop_us.push_back(delay_us(*message).value());
  }
  std::ranges::sort(line_us);
  std::ranges::sort(hop_us);
  fmt::print("| Over {} cells | Last sample to subscriber | Bare hop | Hops |\n|---|--:|--:|--:|\n", cells);
  for (const auto& [name, fraction] : {std::pair("Median", 0.5), {"99th percentile", 0.99}, {"Worst", 1.0}}) {
    const auto at = [share = fraction](const std::vector<double>& all) {
      return all.at(static_cast<std::size_t>(share * static_cast<double>(all.size() - 1)));
    };
    fmt::print("| {} | {:.0f} µs | {:.0f} µs | {:.1f} |\n", name, at(line_us), at(hop_us), at(line_us) / at(hop_us));
  }
}

}  // namespace
}  // namespace manysuns::bench

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  if (argc != 3) throw std::invalid_argument("usage: bench_latency ENDPOINT CELLS\n");
  manysuns::bench::compare(arguments[1], std::stoul(arguments[2]));
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
