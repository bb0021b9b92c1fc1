#include "cli/batch.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <future>
#include <thread>
#include <vector>

#include "cli/console.h"

namespace manysuns {

void run_batch(std::size_t count, const std::function<BatchItem(std::size_t)>& work) {
  std::vector<std::promise<BatchItem>> items(count);
  std::vector<std::future<BatchItem>> futures;
  futures.reserve(count);
  for (auto& item : items) futures.push_back(item.get_future());
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads;
  while (threads.size() < std::min<std::size_t>(std::max(std::thread::hardware_concurrency(), 1U), count)) {
    threads.emplace_back([&](const std::stop_token& stop) {
      for (std::size_t index = next++; index < count && !stop.stop_requested(); index = next++) {
        try {
          std::promise(std::move(items[index])).set_value(work(index));
        } catch (...) {  // NOLINT(bugprone-empty-catch): the broken promise throws in the printing thread.
        }
      }
    });
  }

  constexpr std::size_t kBarWidth = 40;
  const bool terminal = isatty(STDERR_FILENO) == 1;
  for (std::size_t index = 0; index < count; ++index) {
    if (terminal) {
      std::fflush(stdout);
      std::fputs(
          fmt::format("[{:<{}}] {} of {}\r", std::string(kBarWidth * index / count, '#'), kBarWidth, index, count)
              .c_str(),
          stderr);
    }
    const BatchItem item = futures[index].get();
    if (terminal) std::fputs("\x1B[K", stderr);
    if (!item.complaint.empty()) log(item.complaint);
    print(item.output);
  }
}

}  // namespace manysuns
