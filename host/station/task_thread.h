#pragma once

#include <functional>
#include <thread>

#include "line/handover.h"

namespace manysuns {

/// A thread that waits for the disk in the place of the line's. Tasks are run, and reported, in order.
class TaskThread {
 public:
  /// Is run on the line's thread, by `deliver`.
  using Report = std::function<void()>;
  using Task = std::function<Report()>;

  /// No more than `room` tasks may be open. `after_batch` is called between the tasks that were waiting and their
  /// reports. `bell` rings for each report, and must outlive this.
  TaskThread(std::size_t room, const Doorbell& bell, std::function<void()> after_batch = [] {});
  ~TaskThread() { finish(); }
  TaskThread(const TaskThread&) = delete;
  TaskThread& operator=(const TaskThread&) = delete;

  void post(const Task& task) { tasks_.push(task); }
  /// Throws the message of a task that threw, in the place of its batch's reports.
  void deliver();
  /// Runs those that are left.
  void finish();

  std::thread::native_handle_type thread() { return thread_.native_handle(); }

 private:
  void run_all();

  Handover<Task> tasks_;
  Handover<Report> reports_;
  std::function<void()> after_batch_;
  std::thread thread_;
};

}  // namespace manysuns
