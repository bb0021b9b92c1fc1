#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ports/sockets/mqtt.h"

namespace manysuns {

/// Shows the stations on a broker side by side or, with `json`, prints each message of the `topics`.
/// It ends after so many results.
void watch_fleet(const Broker& broker, bool json, const std::vector<std::string>& topics,
                 std::optional<std::int64_t> cells);

}  // namespace manysuns
