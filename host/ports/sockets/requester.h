#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "ports/sockets/keys.h"

namespace manysuns {

/// Sends one request to a station's control socket. Empty where no reply comes in time. The keys are as a Subscriber's.
std::optional<std::string> ask_station(const std::string& endpoint, const std::string& request,
                                       std::chrono::milliseconds timeout, const std::string& server_key = "",
                                       const std::optional<KeyPair>& own_keys = {});

}  // namespace manysuns
