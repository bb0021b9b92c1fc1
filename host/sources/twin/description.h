#pragma once

#include "sources/twin/feeder.h"
#include "support/settings.h"

namespace manysuns::twin {

/// Takes the cell and the front end from a twin file. What the file leaves out stays as `options` has it.
void read_description(const SettingsText& text, FeedOptions& options);

}  // namespace manysuns::twin
