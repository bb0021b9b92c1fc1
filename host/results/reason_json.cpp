#include "results/reason_json.h"

#include <algorithm>
#include <charconv>

#include "results/wording.h"

namespace manysuns {
namespace {

/// In the order of `Reason::Kind`.
constexpr std::array<std::string_view, 6> kReasonKindNames{"too_low", "too_high", "no_bin",
                                                           "missing", "in_doubt", "not_measured"};

Reason read_typed_reason(const Json& json) {
  const auto* const kind = std::ranges::find(kReasonKindNames, text_at(json, "kind"));
  Reason reason{.value = text_at(json, "value"),
                .measured = number_at(json, "measured"),
                .bound = number_at(json, "bound"),
                .guard_band = number_at(json, "guard_band")};
  if (kind != kReasonKindNames.end()) reason.kind = static_cast<Reason::Kind>(kind - kReasonKindNames.begin());
  if (reason.kind == Reason::Kind::kInDoubt) reason.doubt = text_at(json, "code");
  if (reason.kind == Reason::Kind::kNotMeasured)
    reason.fault = {fault_named(text_at(json, "code")), text_at(json, "detail")};
  return reason;
}

/// The only parser of sentences. It knows those of releases 0.1.0 and 0.2.0, which never change.
Reason parse_released_reason(std::string_view text) {
  using Kind = Reason::Kind;
  if (constexpr std::string_view kStart = "not measured: "; text.starts_with(kStart)) {
    text.remove_prefix(kStart.size());
    const std::string_view name = text.substr(0, text.find(':'));
    return {.fault = {fault_named(name), std::string(text.substr(std::min(name.size() + 2, text.size())))}};
  }
  const auto number_after = [&](std::string_view words) -> std::optional<double> {
    const std::size_t at = text.find(words);
    if (at == std::string_view::npos) return std::nullopt;
    double number = 0;
    std::from_chars(text.data() + at + words.size(), text.data() + text.size(), number);
    return number;
  };
  Reason reason{.value = std::string(text.substr(0, text.find(' '))),
                .measured = number_after(" is "),
                .guard_band = number_after(" guard band of ")};
  reason.kind = reason.measured ? Kind::kNoBin : Kind::kMissing;
  for (const auto& [kind, words] :
       {std::pair(Kind::kTooLow, " minimum of "), {Kind::kTooHigh, " maximum of "}, {Kind::kNoBin, " which end at "}}) {
    if (const auto bound = number_after(words)) std::tie(reason.kind, reason.bound) = std::pair(kind, bound);
  }
  return reason;
}

}  // namespace

void write_reasons(const std::vector<Reason>& reasons, JsonWriter& json) {
  json.field("reasons", reason_texts(reasons)).open_list("typed_reasons");
  for (const Reason& reason : reasons) {
    json.open().field("kind", kReasonKindNames.at(static_cast<std::size_t>(reason.kind)));
    json.text_or_null("value", reason.value).field("measured", reason.measured).field("bound", reason.bound);
    if (reason.guard_band) json.field("guard_band", reason.guard_band);
    if (reason.kind == Reason::Kind::kInDoubt) json.field("code", reason.doubt);
    if (reason.kind == Reason::Kind::kNotMeasured)
      json.field("code", reason.fault.name()).field("detail", reason.fault.detail);
    json.close();
  }
  json.close();
}

std::vector<Reason> read_reasons(const Json& verdict) {
  std::vector<Reason> reasons;
  if (const Json* typed = find_path(verdict, "typed_reasons")) {
    for (const Json& one : *typed) reasons.push_back(read_typed_reason(one));
  } else if (const Json* texts = find_path(verdict, "reasons")) {
    for (const Json& one : *texts) reasons.push_back(parse_released_reason(one.get<std::string>()));
  }
  return reasons;
}

}  // namespace manysuns
