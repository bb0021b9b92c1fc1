#pragma once

#include <optional>
#include <vector>

#include "results/reason.h"
#include "results/result.h"

namespace manysuns {

/// The one cause of a reject, whatever the order of its reasons. Empty where no reason rejects the cell.
///
/// A limit on a value such as Voc or a part of Rs names a cause. Of several, the one wins that costs most power beyond
/// its limit. Power and fill factor are only symptoms: where nothing else is broken, the losses of fill factor decide.
std::optional<Cause> cause_of(const std::vector<Reason>& reasons, const CellResult& result);

}  // namespace manysuns
