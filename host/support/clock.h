#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <stop_token>
#include <string>

namespace manysuns {

/// CLOCK_MONOTONIC.
inline std::int64_t monotonic_ns() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Microseconds since 1970.
inline std::int64_t utc_us() {
  return std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now().time_since_epoch()).count();
}

void sleep_unless_stopped(const std::stop_token& stop, std::chrono::milliseconds duration);

/// Such as 2026-03-01T12:00:00.123456Z.
std::string to_rfc3339(std::int64_t time_us);

/// Also takes a date alone, a space for the T, and a time without seconds or without a zone, which is then UTC.
std::optional<std::int64_t> parse_rfc3339(const std::string& text);

}  // namespace manysuns
