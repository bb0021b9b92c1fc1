#include "quality/recipes/boxes.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.h"

namespace manysuns {
namespace {

/// A box before the last was either filled or changed.
std::int64_t full_number(const BinBoxes& bin) {
  const std::int64_t newest = bin.last.count >= bin.last.capacity ? bin.last.number : bin.last.number - 1;
  return newest > bin.changed ? newest : 0;
}

}  // namespace

BinBoxes Boxes::of(const std::string& bin) const {
  const auto found = bins_.find(bin);
  return found != bins_.end() ? found->second : BinBoxes();
}

std::optional<BoxPlace> Boxes::place(const Bin& bin) {
  if (bin.capacity == 0) return std::nullopt;
  auto& [last, changed] = bins_[bin.name];
  // A box that was full stays closed, though a new recipe may have larger ones.
  const bool closed = last.number <= changed || last.count >= std::min(last.capacity, bin.capacity);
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
    const BoxPlace box = boxes.last.number > boxes.changed ? boxes.last : BoxPlace{boxes.changed + 1, 0, bin.capacity};
    all.push_back({bin.name, bin.number, box, full_number(boxes)});
  };
  std::ranges::for_each(recipe.bins, add);
  add(recipe.reject);
  return all;
}

std::string full_boxes_message(const std::vector<BoxStatus>& boxes) {
  std::vector<std::string> sentences;
  for (const BoxStatus& one : boxes) {
    if (one.full_number == 0) continue;
    const bool more = one.box.number > one.full_number && one.box.count > 0;
    sentences.push_back(fmt::format(
        "Box {} of bin {} is full{}.", one.full_number, in_quotes(one.bin),
        more ? fmt::format(", and box {} has {} already", one.box.number, counted(one.box.count, "cell")) : ""));
  }
  if (sentences.empty()) return {};
  return fmt::format("{} Change {}, and say so with `manysuns change-box`.", fmt::join(sentences, " "),
                     sentences.size() == 1 ? "it" : "them");
}

}  // namespace manysuns
