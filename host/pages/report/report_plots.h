#pragma once

#include <string>

#include "manysuns/analyzer.h"
#include "pages/report/html.h"
#include "support/json.h"

namespace manysuns {

/// The unit in which a page shows Rs: per area for a single cell of known size.
struct RsUnit {
  explicit RsUnit(const Json& result);

  std::string symbol;
  double per_ohm = 1;
};

// Each is a panel, or nothing where the data give no such plot.
Html curves_panel(const Analyzer& analyzer, const Analysis& analysis);
Html rs_surface_panel(const Analysis& analysis, const RsUnit& unit);
Html rs_split_panel(const Analysis& analysis, const RsUnit& unit, double thermal_v);
Html aberle_panel(const Json& result, const RsUnit& unit);
Html ideality_panel(const Analysis& analysis);
Html wafer_panel(const Analysis& analysis);

}  // namespace manysuns
