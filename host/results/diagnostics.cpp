#include "results/diagnostics.h"

#include <algorithm>
#include <array>

namespace manysuns {
namespace {

struct DoubtName {
  Doubt group;
  std::string_view name;
};
constexpr std::array<DoubtName, 7> kDoubtNames{{{Doubt::kIsc, "isc"},
                                                {Doubt::kVoc, "voc"},
                                                {Doubt::kPower, "power"},
                                                {Doubt::kEfficiency, "efficiency"},
                                                {Doubt::kResistance, "resistance"},
                                                {Doubt::kShunt, "shunt"},
                                                {Doubt::kStc, "stc"}}};

}  // namespace

void write_diagnostics(const std::vector<ResultDiagnostic>& diagnostics, JsonWriter& json) {
  json.open_list("diagnostics");
  for (const ResultDiagnostic& one : diagnostics) {
    std::vector<std::string> groups;
    for (const auto& [group, name] : kDoubtNames) {
      if (overlap(one.in_doubt, group)) groups.emplace_back(name);
    }
    json.open().field("code", one.code).field("severity", one.severity == Severity::kNote ? "note" : "warning");
    json.field("in_doubt", groups).text_or_null("option", one.option).field("text", one.text).close();
  }
  json.close();
}

std::vector<ResultDiagnostic> read_diagnostics(const Json& result) {
  std::vector<ResultDiagnostic> diagnostics;
  const Json* list = find_path(result, "diagnostics");
  if (list == nullptr) return diagnostics;
  for (const Json& stored : *list) {
    ResultDiagnostic& one = diagnostics.emplace_back();
    one.code = text_at(stored, "code");
    one.severity = text_at(stored, "severity") == "note" ? Severity::kNote : Severity::kWarning;
    one.option = text_at(stored, "option");
    one.text = text_at(stored, "text");
    for (const Json& name : stored.at("in_doubt")) {
      const auto* const known = std::ranges::find(kDoubtNames, name.get<std::string>(), &DoubtName::name);
      one.in_doubt = one.in_doubt | (known != kDoubtNames.end() ? known->group : Doubt::kEverything);
    }
  }
  return diagnostics;
}

}  // namespace manysuns
