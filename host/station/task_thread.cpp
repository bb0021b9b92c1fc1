#include "station/task_thread.h"

#include <exception>
#include <string>
#include <vector>

#include "support/error.h"

namespace manysuns {

TaskThread::TaskThread(std::size_t room, const Doorbell& bell, std::function<void()> after_batch)
    : tasks_(room), reports_(room, bell), after_batch_(std::move(after_batch)), thread_([this] { run_all(); }) {}

void TaskThread::run_all() {
  constexpr std::size_t kMostInBatch = 16;
  for (Task task = tasks_.pop(); task; task = tasks_.pop()) {
    std::vector<Report> reports;
    try {
      for (; task; task = reports.size() < kMostInBatch ? tasks_.try_pop() : nullptr) reports.push_back(task());
      after_batch_();
    } catch (const std::exception& error) {
      // Only the text crosses: ThreadSanitizer cannot see how libstdc++ counts the owners of an exception.
      reports = {[cause = std::string(error.what())] { fail("{}", cause); }};
    }
    for (const Report& report : reports) {
      if (report) reports_.push(report);
    }
  }
}

void TaskThread::deliver() {
  while (const Report report = reports_.try_pop()) report();
}

void TaskThread::finish() {
  tasks_.close();
  if (thread_.joinable()) thread_.join();
}

}  // namespace manysuns
