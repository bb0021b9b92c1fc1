#pragma once

#include <fmt/core.h>

#include <iterator>
#include <string_view>
#include <type_traits>

#include "analysis/diagnostic_kinds.h"
#include "manysuns/diagnostic.h"

namespace manysuns {

/// Adds a diagnostic, in the memory that an earlier one left.
template <class... Values>
void diagnose(Diagnostics& all, const kinds::Kind<Values...>& kind, std::type_identity_t<Values>... values) {
  Diagnostic& added = all.add();
  added.code = kind.code;
  added.severity = kind.effect.severity;
  added.in_doubt = kind.effect.in_doubt;
  added.option = kind.effect.option;
  added.text.clear();
  fmt::vformat_to(std::back_inserter(added.text), fmt::string_view(kind.words), fmt::make_format_args(values...));
}

}  // namespace manysuns
