#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace manysuns {

struct BatchItem {
  /// For standard output and standard error. The second may be empty.
  std::string output;
  std::string complaint;
};

/// Runs `work` for each index on all cores, and prints the items in order. On a terminal it shows a progress bar.
void run_batch(std::size_t count, const std::function<BatchItem(std::size_t)>& work);

}  // namespace manysuns
