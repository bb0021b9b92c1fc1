#pragma once

#include "pages/dashboard/board.h"
#include "pages/report/html.h"

namespace manysuns {

/// One for each control chart that has had a value.
Html chart_panels(const spc::MonitorState& charts);

/// The latest signals, in words.
Html signals_panel(const ProcessView& view);

}  // namespace manysuns
