#pragma once

#include <map>
#include <string>
#include <vector>

#include "pages/dashboard/shown_cell.h"

namespace manysuns {

/// How cells spread over power, and over any other value that their bins divide by edges.
class Histograms {
 public:
  void add(const Recipe& recipe, const ShownCell& cell);
  /// With this recipe's edges and limits. Power comes first. `which` says which cells these are.
  [[nodiscard]] Html panels(const Recipe& recipe, const std::string& which) const;

  struct Sample {
    double value = 0;
    bool pass = false;
  };

 private:
  [[nodiscard]] std::string power_block(const Recipe& recipe) const;

  std::map<std::string, std::vector<Sample>> samples_;
};

}  // namespace manysuns
