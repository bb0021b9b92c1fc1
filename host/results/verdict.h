#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "results/reason.h"

namespace manysuns {

struct Judgement {
  bool pass = false;
  std::string bin;
  /// Those that reject the cell come first, in the order of the recipe.
  std::vector<Reason> reasons;
  int bin_number = 0;
  /// Only a reject has one.
  std::optional<Cause> cause;
};

/// A cell's place in a box of its bin.
struct BoxPlace {
  /// A bin's boxes count from 1, in each data folder.
  std::int64_t number = 0;
  /// With this cell.
  std::int64_t count = 0;
  std::int64_t capacity = 0;
};

/// What a station says of one cell. An empty text stands for none.
struct Verdict {
  std::string station;
  bool simulated = false;
  std::int64_t seq = 0;
  std::string cell_id;
  std::string request_id;
  std::string lot;
  std::int64_t time_us = 0;
  /// Zero where there was no flash.
  std::int64_t captured_ns = 0;
  bool measured = false;
  Judgement judgement;
  std::string recipe_hash;
  /// Where its bin has a capacity.
  std::optional<BoxPlace> box;
  std::string product;
  /// It is the standard cell, judged by its certificate.
  bool check = false;
};

}  // namespace manysuns
