#pragma once

#include <string>
#include <vector>

#include "manysuns/diagnostic.h"
#include "support/json.h"
#include "support/json_writer.h"

namespace manysuns {

/// A `Diagnostic` that owns its texts, so that it can also be read back from a stored result.
struct ResultDiagnostic {
  ResultDiagnostic() = default;
  explicit ResultDiagnostic(const Diagnostic& found)
      : code(found.code), severity(found.severity), in_doubt(found.in_doubt), option(found.option), text(found.text) {}

  std::string code;
  Severity severity = Severity::kWarning;
  Doubt in_doubt = Doubt::kNothing;
  std::string option;
  std::string text;
};

/// As the list "diagnostics".
void write_diagnostics(const std::vector<ResultDiagnostic>& diagnostics, JsonWriter& json);
/// Empty for a result of a release that had no such list. A group that this release does not know puts everything in
/// doubt.
std::vector<ResultDiagnostic> read_diagnostics(const Json& result);

}  // namespace manysuns
