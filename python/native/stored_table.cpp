#include "native/stored_table.h"

#include <cmath>
#include <unordered_map>

#include "native/flat_keys.h"
#include "results/values.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::native {
namespace {

using Kind = StoredColumn::Kind;

class TableBuilder {
 public:
  explicit TableBuilder(const std::optional<std::vector<std::string>>& wanted) : fixed_(wanted.has_value()) {
    std::vector<std::pair<std::string, Kind>> usual{
        {"seq", Kind::kWhole}, {"station", Kind::kText}, {"cell_id", Kind::kText},   {"request_id", Kind::kText},
        {"lot", Kind::kText},  {"time", Kind::kWhole},   {"measured", Kind::kTruth}, {"pass", Kind::kTruth},
        {"bin", Kind::kText},  {"reasons", Kind::kText}};
    for (const Value& value : value_table()) usual.emplace_back(value.key, Kind::kNumber);
    for (const std::string& name : wanted.value_or(std::vector<std::string>())) open(name);
    for (const auto& [name, kind] : usual) {
      if (!fixed_ || index_of_.contains(name)) open(name).column.kind = kind;
    }
  }

  void add(const StoredCell& cell) {
    Json json = Json::parse(cell.result(), nullptr, false);
    if (!json.is_object()) fail("the stored result of cell {} is damaged", cell.seq);
    json["time"] = cell.time_us;
    // A list of objects fits no column.
    for (const char* key : {"schema", "diagnostics"}) json.erase(key);
    for_each_leaf(json, [&](const std::string& path, const Json& value) {
      if (!fixed_ || index_of_.contains(path)) put(open(path), value);
    });
    ++rows_;
  }

  std::vector<StoredColumn> finish(const std::string& folder) {
    std::vector<StoredColumn> columns;
    for (Growing& growing : all_) {
      StoredColumn& column = growing.column;
      if (column.kind == Kind::kUnknown && !growing.seen && rows_ > 0)
        fail("{}: no cell has a value {}", folder, in_quotes(column.name));
      column.values.resize(rows_, NAN);
      columns.push_back(std::move(column));
    }
    return columns;
  }

 private:
  struct Growing {
    StoredColumn column;
    std::unordered_map<std::string, std::size_t> index_of_text;
    bool seen = false;
  };

  Growing& open(const std::string& name) {
    const auto [entry, is_new] = index_of_.try_emplace(name, all_.size());
    if (is_new) all_.push_back({.column = {.name = name}});
    return all_[entry->second];
  }

  void put(Growing& growing, const Json& stored) const {
    growing.seen = true;
    const Json value = flat_value(stored);
    StoredColumn& column = growing.column;
    if (value.is_null()) return;
    if (column.kind == Kind::kUnknown)
      column.kind = value.is_string() ? Kind::kText : (value.is_boolean() ? Kind::kTruth : Kind::kWhole);
    if (column.kind == Kind::kWhole && value.is_number_float()) column.kind = Kind::kNumber;
    column.values.resize(rows_, NAN);
    if (column.kind == Kind::kText) {
      const auto [entry, is_new] = growing.index_of_text.try_emplace(
          value.is_string() ? value.get<std::string>() : to_text(value), column.texts.size());
      if (is_new) column.texts.push_back(entry->first);
      column.values.push_back(static_cast<double>(entry->second));
    } else if (!value.is_string()) {
      column.values.push_back(value.is_boolean() ? static_cast<double>(value.get<bool>()) : value.get<double>());
    }
  }

  bool fixed_;
  std::size_t rows_ = 0;
  std::vector<Growing> all_;
  std::unordered_map<std::string, std::size_t> index_of_;
};

}  // namespace

std::vector<StoredColumn> read_stored_table(const std::string& folder, const CellFilter& filter,
                                            const std::optional<std::vector<std::string>>& wanted,
                                            const std::function<void()>& poll) {
  constexpr std::size_t kCellsBetweenPolls = 1000;
  TableBuilder table(wanted);
  std::size_t cells = 0;
  ResultStore(folder, Access::kRead).for_each(filter, [&](const StoredCell& cell) {
    if (++cells % kCellsBetweenPolls == 0) poll();
    table.add(cell);
  });
  return table.finish(folder);
}

}  // namespace manysuns::native
