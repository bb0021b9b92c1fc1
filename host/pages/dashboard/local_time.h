// Pages show the time of the station's own zone, which is that of the clock on the wall.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace manysuns {

inline constexpr const char* kFullTime = "%Y-%m-%d %H:%M:%S %Z";

/// `format` is strftime's.
std::string local_time(std::int64_t time_us, const char* format = kFullTime);
/// With the date only where it is not today's.
std::string recent_time(std::int64_t time_us);
/// As a browser sends it: 2026-03-01T06:00.
std::optional<std::int64_t> parse_local_time(const std::string& text);

}  // namespace manysuns
