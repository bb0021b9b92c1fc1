#pragma once

#include <cstdint>
#include <optional>

#include "net/mqtt.h"

namespace manysuns {

/// Shows the stations on a broker side by side or, with `json`, prints each message. It ends after so many results.
void watch_fleet(const Broker& broker, bool json, std::optional<std::int64_t> cells);

}  // namespace manysuns
