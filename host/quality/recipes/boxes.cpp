#include "quality/recipes/boxes.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.h"

namespace manysuns {

/// A box before the last was either closed or changed.
std::int64_t Boxes::full_number(const BinBoxes& bin) const {
  const bool closed = bin.last.count >= bin.last.capacity || holds_other_product(bin);
  const std::int64_t newest = closed ? bin.last.number : bin.last.number - 1;
  return newest > bin.changed ? newest : 0;
}

BinBoxes Boxes::of(const std::string& bin) const {
  const auto found = bins_.find(bin);
  return found != bins_.end() ? found->second : BinBoxes();
}

std::optional<BoxPlace> Boxes::place(const Bin& bin) {
  if (bin.capacity == 0) return std::nullopt;
  const bool other_product = holds_other_product(bins_[bin.name]);
  auto& [last, changed, product, left_by_other_product] = bins_[bin.name];
  if (other_product) left_by_other_product = last.number;
  product = product_;
  // A box that was full stays closed, though a new recipe may have larger ones.
  const bool closed = other_product || last.number <= changed || last.count >= std::min(last.capacity, bin.capacity);
  last = {closed ? std::max(last.number, changed) + 1 : last.number, closed ? 1 : last.count + 1, bin.capacity};
  return last;
}

void Boxes::take_back(const std::string& bin, const BoxPlace& place) {
  bins_[bin].last = {place.number, place.count - 1, place.capacity};
}

std::int64_t Boxes::next_to_change(const std::string& bin) const {
  const BinBoxes boxes = of(bin);
  return full_number(boxes) != 0 ? full_number(boxes) : boxes.last.number;
}

std::int64_t Boxes::last_number(const std::string& bin) const { return of(bin).last.number; }

std::int64_t Boxes::change(const std::string& bin, std::int64_t number) {
  std::int64_t& changed = bins_[bin].changed;
  return changed = std::max(changed, number);
}

std::vector<BoxStatus> Boxes::status(const Recipe& recipe) const {
  std::vector<BoxStatus> all;
  const auto add = [&](const Bin& bin) {
    if (bin.capacity == 0) return;
    const BinBoxes boxes = of(bin.name);
    const bool other_product = holds_other_product(boxes);
    const bool open = boxes.last.number > boxes.changed && !other_product;
    const BoxPlace next{std::max(boxes.last.number, boxes.changed) + 1, 0, bin.capacity};
    const std::int64_t full = full_number(boxes);
    all.push_back({bin.name, bin.number, open ? boxes.last : next, full,
                   full != 0 && (other_product || full == boxes.left_by_other_product)});
  };
  std::ranges::for_each(recipe.bins, add);
  add(recipe.reject);
  // The sorter may send this product down the same chute under another name.
  for (const auto& [name, boxes] : bins_) {
    if (holds_other_product(boxes) && full_number(boxes) != 0 && std::ranges::count(all, name, &BoxStatus::bin) == 0)
      add({.name = name, .capacity = boxes.last.capacity});
  }
  return all;
}

std::string full_boxes_message(const std::vector<BoxStatus>& boxes) {
  std::vector<std::string> sentences;
  for (const BoxStatus& one : boxes) {
    if (one.full_number == 0) continue;
    const bool more = one.box.number > one.full_number && one.box.count > 0;
    sentences.push_back(fmt::format(
        "Box {} of bin {} {}{}.", one.full_number, in_quotes(one.bin),
        one.other_product ? "holds another product" : "is full",
        more ? fmt::format(", and box {} has {} already", one.box.number, counted(one.box.count, "cell")) : ""));
  }
  if (sentences.empty()) return {};
  return fmt::format("{} Change {}, and say so with `manysuns change-box`.", fmt::join(sentences, " "),
                     sentences.size() == 1 ? "it" : "them");
}

}  // namespace manysuns
