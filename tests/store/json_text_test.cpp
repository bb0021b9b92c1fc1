// The quick ways to write and to read a cell's JSON, against nlohmann's tree.
#include <array>
#include <bit>
#include <limits>

#include "store/json_excerpt.h"
#include "store/result_store.h"
#include "support/json_writer.h"
#include "tests/common/helpers.h"
#include "tests/common/property.h"

namespace manysuns::test {
namespace {

double any_double() { return std::bit_cast<double>(pick<std::uint64_t>(0, ~std::uint64_t{1})); }

TEST(JsonWriter, WritesWhatATreeWould) {
  for_all([](const std::string& text, const std::vector<std::string>& texts, std::int64_t count, bool flag) {
    const double number = any_double();
    JsonWriter writer;
    writer.field("key " + text, text).text_or_null("maybe", text).field("texts", texts);
    writer.open("inner").field("count", count).field("number", number).open("empty").close().close();
    writer.open_list("list").open().field("flag", flag).close().open().field("none", std::optional<double>());
    const Json tree{{"key " + text, text},
                    {"maybe", text_or_null(text)},
                    {"texts", texts},
                    {"inner", {{"count", count}, {"number", number}, {"empty", Json::object()}}},
                    {"list", {{{"flag", flag}}, {{"none", nullptr}}}}};
    RC_ASSERT(to_text(Json::parse(writer.finish())) == to_text(tree));
  });
}

TEST(JsonWriter, KeepsMeasuredValuesApartFromCounts) {
  JsonWriter writer;
  writer.field("a", 2.0).field("b", 2).field("c", 1e22).field("d", std::numeric_limits<double>::infinity());
  EXPECT_EQ(writer.finish(), R"({"a":2.0,"b":2,"c":1e+22,"d":null})");
}

TEST(JsonExcerpt, GivesTheSameValuesToTheLastBit) {
  const TempFolder folder;
  ResultStore store(folder / "", Access::kWrite);
  constexpr std::array<std::string_view, 5> kPaths{"name", "block.number", "pass", "absent.inner", "nothing.inner"};
  JsonExcerpt excerpt(store.database(), std::vector<std::string>(kPaths.begin(), kPaths.end()));
  for_all([&](const std::string& name, bool pass) {
    const double number = any_double();
    const Json whole{{"other", {{"name", 1}, {"number", 2}}},
                     {"name", name},
                     {"nothing", nullptr},
                     {"block", {{"text", name}, {"number", number}}},
                     {"pass", pass}};
    const Json wanted{{"name", name},
                      {"block", {{"number", number}}},
                      {"pass", pass},
                      {"absent", {{"inner", nullptr}}},
                      {"nothing", {{"inner", nullptr}}}};
    RC_ASSERT(to_text(excerpt.of(to_text(whole))) == to_text(wanted));
  });
}

}  // namespace
}  // namespace manysuns::test
