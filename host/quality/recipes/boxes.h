#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "quality/recipes/recipe.h"
#include "results/verdict.h"

namespace manysuns {

struct BinBoxes {
  /// Of the bin's last cell. Its number is zero before the first.
  BoxPlace last;
  /// Up to this number, the station has been told that the boxes were taken away.
  std::int64_t changed = 0;
  /// Of the bin's last cell.
  std::string product;
  /// The newest box that was closed because a cell of another product came.
  std::int64_t left_by_other_product = 0;
};

/// The box of one bin that is filling, or has just been filled.
struct BoxStatus {
  std::string bin;
  int bin_number = 0;
  BoxPlace box;
  /// The newest box that takes no more cells and was not changed, or zero.
  std::int64_t full_number = 0;
  /// That box was closed for holding another product.
  bool other_product = false;
};

/// Counts cells into the boxes of their bins.
///
/// A sorter lies some cells behind the tester, so verdicts go on before a full box can be changed. The cell after a
/// box's last is therefore the first of the next box, whether or not the change has been reported. A box that holds
/// another product is closed in the same way, so that two products never share one.
class Boxes {
 public:
  Boxes() = default;
  explicit Boxes(std::map<std::string, BinBoxes> stored) : bins_(std::move(stored)) {}

  /// Of the cells from now on.
  void use_product(std::string product) { product_ = std::move(product); }
  /// Empty for a bin without a capacity.
  std::optional<BoxPlace> place(const Bin& bin);
  /// For a cell whose verdict never went out. The bin's later places are void too.
  void take_back(const std::string& bin, const BoxPlace& place);

  /// The box that a change means, if it names none: the newest full one, or else the one that is filling. Zero where
  /// the bin has none.
  [[nodiscard]] std::int64_t next_to_change(const std::string& bin) const;
  [[nodiscard]] std::int64_t last_number(const std::string& bin) const;
  /// This box and all before it are gone. Returns the highest number that is.
  std::int64_t change(const std::string& bin, std::int64_t number);

  /// For each of the recipe's bins that has a capacity, and for each other bin in which another product has left a box.
  [[nodiscard]] std::vector<BoxStatus> status(const Recipe& recipe) const;

 private:
  [[nodiscard]] BinBoxes of(const std::string& bin) const;
  [[nodiscard]] bool holds_other_product(const BinBoxes& bin) const {
    return bin.last.count > 0 && bin.product != product_;
  }
  [[nodiscard]] std::int64_t full_number(const BinBoxes& bin) const;

  std::string product_;
  std::map<std::string, BinBoxes> bins_;
};

/// For an operator. Empty where no box is full.
std::string full_boxes_message(const std::vector<BoxStatus>& boxes);

}  // namespace manysuns
