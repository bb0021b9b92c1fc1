#pragma once

#include <string>

#include "manysuns/analyzer.h"
#include "pages/report/html.h"
#include "support/json.h"

namespace manysuns {

/// One page that explains a device. `result` is its JSON with the lists of points, and `analyzer` has just
/// produced `analysis`. It has no script and refers to no other file.
std::string report_page(const Json& result, const Analyzer& analyzer, const Analysis& analysis);

/// The same without its heading, to be set into another page.
Html report_body(const Json& result, const Analyzer& analyzer, const Analysis& analysis);

}  // namespace manysuns
