#include "pages/dashboard/local_time.h"

#include <array>
#include <ctime>

#include "support/clock.h"

namespace manysuns {

std::string local_time(std::int64_t time_us, const char* format) {
  const std::time_t seconds = time_us / 1'000'000;
  std::tm parts{};
  localtime_r(&seconds, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, &parts)};
}

std::string recent_time(std::int64_t time_us) {
  return local_time(time_us, local_time(time_us, "%F") == local_time(utc_us(), "%F") ? "%T" : "%F %T");
}

std::optional<std::int64_t> parse_local_time(const std::string& text) {
  const auto as_utc_us = parse_rfc3339(text);
  const bool has_zone = text.find_first_of("Zz+-", 10) != std::string::npos;
  if (!as_utc_us || has_zone) return as_utc_us;
  const std::time_t seconds = *as_utc_us / 1'000'000;
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  parts.tm_isdst = -1;
  return std::int64_t{std::mktime(&parts)} * 1'000'000;
}

}  // namespace manysuns
