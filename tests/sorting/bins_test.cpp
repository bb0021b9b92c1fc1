// Numbered bins, bins on several values, inputs and boxes.
#include <fmt/core.h>

#include "quality/recipes/boxes.h"
#include "quality/recipes/judge.h"
#include "results/reason_json.h"
#include "results/result_json.h"
#include "results/wording.h"
#include "tests/common/helpers.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

constexpr const char* kMatrix = R"(format = 2
bin_by = "stc.efficiency"
reject_number = 90
bin = [
{ name = "low", min = 0.20, max = 0.22 },
{ name = "light", min = 0.22, number = 21, where = [{ value = "inputs.colour", one_of = [1, 2] }] },
{ name = "dark-a", min = 0.22, where = [{ value = "inputs.colour", one_of = [3] }, { value = "stc.isc_a", min = 13, max = 13.5 }] },
{ name = "dark-b", min = 0.22, where = [{ value = "inputs.colour", one_of = [3] }, { value = "stc.isc_a", min = 13.5, max = 14 }] },
])";

Recipe matrix_of(const std::string& text) { return read_recipe({"r.toml", text}); }

Judgement sort_cell(const std::string& recipe, double efficiency, double isc_a, const Json& inputs) {
  return judge(matrix_of(recipe),
               result_to_judge({{"stc", {{"efficiency", efficiency}, {"isc_a", isc_a}}}, {"inputs", inputs}}));
}

TEST(Bins, SortOnSeveralValuesAndAreNumberedByTheirPlaceUnlessToldOtherwise) {
  for (const auto& [efficiency, isc_a, colour, bin, number] : {std::tuple(0.21, 9.0, 7, "low", 1),
                                                               {0.22, 9.0, 2, "light", 21},
                                                               {0.23, 13.0, 3, "dark-a", 3},
                                                               {0.23, 13.5, 3, "dark-b", 4},
                                                               {0.19, 13.5, 3, "reject", 90}}) {
    const Judgement judgement = sort_cell(kMatrix, efficiency, isc_a, {{"colour", colour}});
    EXPECT_EQ(judgement.bin, bin);
    EXPECT_EQ(judgement.bin_number, number);
  }
}

TEST(Bins, ACellThatFitsNoneIsToldWhichValueKeptItOut) {
  EXPECT_THAT(reason_texts(sort_cell(kMatrix, 0.23, 13, {{"colour", 4}}).reasons),
              ElementsAre("inputs.colour is 4, a class that no bin takes"));
  EXPECT_THAT(reason_texts(sort_cell(kMatrix, 0.23, 14, {{"colour", 3}}).reasons),
              ElementsAre("stc.isc_a is 14, outside the bins, which end at 14"));
}

TEST(Bins, AMissingInputNeverPassesEvenWhereItsBinDoesNotAskForIt) {
  const Judgement judgement = sort_cell(kMatrix, 0.21, 13, {{"other", 1}});
  EXPECT_FALSE(judgement.pass);
  EXPECT_EQ(std::pair(judgement.bin, judgement.bin_number), std::pair(std::string("retest"), 0));
  EXPECT_THAT(reason_texts(judgement.reasons), ElementsAre(StartsWith("inputs.colour has no value")));
  EXPECT_EQ(sort_cell(kMatrix, 0.19, 13, Json::object()).bin, "reject");
}

TEST(Bins, EachMistakeIsNamedWithItsLine) {
  for (
      const auto& [from, to, message] : std::vector<std::array<const char*, 3>>{
          {"[1, 2]", "[1, 3]",
           R"(r.toml:7: bins "light" and "dark-a" overlap where stc.efficiency is from 0.22 up and inputs.colour is 3 and stc.isc_a is from 13 to 13.5)"},
          {"min = 13.5", "min = 13.6",
           "r.toml:8: the bins leave a gap where stc.efficiency is from 0.22 up and inputs.colour is 3 and stc.isc_a "
           "is from 13.5 to 13.6"},
          {"0.22, number", "0.225, number",
           "gap where stc.efficiency is from 0.22 to 0.225 and inputs.colour is 1 or 2"},
          {"number = 21", "number = 3", R"(r.toml:7: bins "light" and "dark-a" both have the number 3)"},
          {"number = 21", "number = 90", R"(r.toml:6: bins "reject" and "light" both have the number 90)"},
          {"number = 21", "number = 2.5", "r.toml:6: number must be a whole number"},
          {"number = 21", "number = 70000", "r.toml:6: number is 70000, but must lie between 1 and 65535"},
          {"number = 21", "capacity = 0", "r.toml:6: capacity is 0, but"},
          {"one_of = [1, 2]", "max = 3", "r.toml:7: one bin divides inputs.colour by one_of, and another by min"},
          {", one_of = [1, 2]", "", "r.toml:6: a condition needs min, max or one_of"},
          {"min = 13, max = 13.5", "one_of = [13]", "r.toml:7: stc.isc_a is measured, and never equals a class"},
          {"stc.isc_a", "stc.efficiency", "r.toml:7: this bin names stc.efficiency twice"},
          {"inputs.colour", "inputs.the colour", "an input's name has up to 64 letters"},
          {"inputs.colour", "colour", "is written inputs.NAME"},
          {"bin_by = \"stc.efficiency\"", "", "bin_by is missing"}}) {
    EXPECT_THAT(error_of([text = replaced(kMatrix, from, to)] { matrix_of(text); }), HasSubstr(message));
  }
}

TEST(Bins, GapsMayBeAllowedAndTheirCellsAreRejected) {
  const std::string text = "gaps = 'reject'\n" + replaced(kMatrix, "min = 13.5", "min = 13.6");
  EXPECT_THAT(matrix_of(text).gaps, ElementsAre(HasSubstr("from 13.5 to 13.6")));
  EXPECT_EQ(sort_cell(text, 0.23, 13.55, {{"colour", 3}}).bin, "reject");
}

TEST(Bins, GapsAndOverlapsAreThoseThatCountingEveryPointFinds) {
  for_all([] {
    // Boxes on a small grid, which start as a tiling and are then disturbed.
    std::vector<std::array<int, 6>> boxes{{0, 4, 0, 4, 0, 4}};
    for (int cuts = pick(1, 8); cuts > 0; --cuts) {
      const int which = pick(0, static_cast<int>(boxes.size()) - 1);
      const int axis = 2 * pick(0, 2);
      std::array<int, 6> upper = boxes[which];
      if (upper[axis + 1] - upper[axis] < 2) continue;
      boxes[which][axis + 1] = upper[axis] = pick(upper[axis] + 1, upper[axis + 1] - 1);
      boxes.push_back(upper);
    }
    for (int changes = pick(0, 2); changes > 0; --changes) {
      auto& box = boxes[pick(0, static_cast<int>(boxes.size()) - 1)];
      const int axis = 2 * pick(0, 2);
      box[axis + 1] = pick(box[axis] + 1, 4);
    }
    std::string text;
    std::array<int, 3> top{};
    for (std::size_t i = 0; i < boxes.size(); ++i) {
      text += fmt::format("[[bin]]\nname = 'b{}'\n", i);
      for (int axis = 0; axis < 3; ++axis) {
        text += fmt::format("[[bin.where]]\nvalue = 'inputs.v{}'\nmin = {}\nmax = {}\n", axis, boxes[i][2 * axis],
                            boxes[i][2 * axis + 1]);
        top[axis] = std::max(top[axis], boxes[i][2 * axis + 1]);
      }
    }
    bool gap = false;
    bool overlap = false;
    for (int point = 0; point < top[0] * top[1] * top[2]; ++point) {
      const std::array at{point % top[0], point / top[0] % top[1], point / top[0] / top[1]};
      const auto takers = std::ranges::count_if(boxes, [&](const auto& b) {
        return b[0] <= at[0] && at[0] < b[1] && b[2] <= at[1] && at[1] < b[3] && b[4] <= at[2] && at[2] < b[5];
      });
      gap = gap || takers == 0;
      overlap = overlap || takers > 1;
    }
    const std::string error = error_of([&] { matrix_of(text); });
    RC_ASSERT((error.find("leave a gap") != std::string::npos) == gap);
    RC_ASSERT((error.find("overlap") != std::string::npos) == overlap);
    RC_ASSERT((error == "(no error)") == (!gap && !overlap));
  });
}

TEST(Boxes, HoldNoMoreThanTheirCapacityAndAreFullUntilChanged) {
  const Recipe recipe = matrix_of("capacity = 2\nlimit = [{ value = 'stc.pmp_w', min = 1 }]");
  Boxes boxes;
  const auto place = [&] {
    const auto box = boxes.place(recipe.bins[0]);
    return fmt::format("{}.{}", box->number, box->count);
  };
  const auto message = [&] { return full_boxes_message(boxes.status(recipe)); };
  EXPECT_FALSE(boxes.place(recipe.reject));
  EXPECT_EQ(place(), "1.1");
  EXPECT_EQ(message(), "");
  EXPECT_EQ(place(), "1.2");
  EXPECT_THAT(message(), StartsWith("Box 1 of bin \"pass\" is full."));
  EXPECT_EQ(place(), "2.1");
  EXPECT_THAT(message(), HasSubstr("is full, and box 2 has 1 cell already."));
  EXPECT_EQ(boxes.change("pass", boxes.next_to_change("pass")), 1);
  EXPECT_EQ(message(), "");
  EXPECT_EQ(boxes.change("pass", boxes.next_to_change("pass")), 2);
  EXPECT_EQ(boxes.status(recipe).at(0).box.count, 0);
  EXPECT_EQ(place(), "3.1");
  EXPECT_EQ(message(), "");
}

TEST(Wording, GivesLabelsAndUnitsForKeys) {
  for (const auto& [reason, words] : std::vector<std::array<const char*, 2>>{
           {"lr_rs.nondistributed_ohm is 0.0016234, above the maximum of 0.00145",
            "Rs of the contacts is 1.6234 mΩ, above the maximum of 1.45 mΩ"},
           {"stc.ff is 0.80012, within the guard band of 4e-04 at the minimum of 0.8",
            "Fill factor is 80.012 %, within the guard band of 0.04 % at the minimum of 80 %"},
           {"inputs.el_class2 is -3, a class that no bin takes", "El class2 is -3, a class that no bin takes"},
           {"stc.voc_v has no value, so its limit cannot be checked",
            "Voc has no value, so its limit cannot be checked"},
           {"not measured: empty_nest: no cell: 0 A", "Not measured: no cell: 0 A"}}) {
    EXPECT_EQ(reason_in_words(read_reasons({{"reasons", {reason}}}).at(0)), words);
  }
  EXPECT_EQ(label_of("not measured: lost_contact"), "Not measured: lost contact");
}

}  // namespace
}  // namespace manysuns::test
