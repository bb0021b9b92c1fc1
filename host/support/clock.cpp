#include "support/clock.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <string_view>

namespace manysuns {
namespace {

/// Cuts one of the `marks`, if there are any, and then so many digits off the text. Returns -1 where they are not
/// there.
int take_digits(std::string_view& text, std::string_view marks, std::size_t count) {
  const std::size_t start = marks.empty() ? 0 : 1;
  if (text.size() < start + count || (start == 1 && marks.find(text.front()) == std::string_view::npos)) return -1;
  int value = 0;
  for (const char digit : text.substr(start, count)) {
    if (digit < '0' || digit > '9') return -1;
    value = 10 * value + (digit - '0');
  }
  text.remove_prefix(start + count);
  return value;
}

}  // namespace

void sleep_unless_stopped(const std::stop_token& stop, std::chrono::milliseconds duration) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, duration, [] { return false; });
}

std::string to_rfc3339(std::int64_t time_us) {
  const std::chrono::sys_time<std::chrono::microseconds> time{std::chrono::microseconds(time_us)};
  const auto day = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date(day);
  const std::chrono::hh_mm_ss clock(time - day);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count(), clock.subseconds().count());
}

std::optional<std::int64_t> parse_rfc3339(const std::string& text) {
  std::string_view rest = text;
  const int year = take_digits(rest, "", 4);
  const int month = take_digits(rest, "-", 2);
  const int day = take_digits(rest, "-", 2);
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month), std::chrono::day(day)};
  const bool has_time = !rest.empty();
  const int hour = has_time ? take_digits(rest, "Tt ", 2) : 0;
  int minute = has_time ? take_digits(rest, ":", 2) : 0;
  const int second = rest.starts_with(':') ? take_digits(rest, ":", 2) : 0;
  if (year < 0 || !date.ok() || hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 60)
    return {};
  double fraction = 0;
  if (rest.starts_with('.')) {
    rest.remove_prefix(std::from_chars(rest.data(), rest.data() + rest.size(), fraction, std::chars_format::fixed).ptr -
                       rest.data());
  }
  if (!rest.empty() && rest != "Z" && rest != "z") {
    const int sign = rest.front() == '-' ? -1 : 1;
    const int zone_hour = take_digits(rest, "+-", 2);
    const int zone_minute = take_digits(rest, ":", 2);
    if (zone_hour < 0 || zone_minute < 0 || !rest.empty()) return {};
    minute -= sign * (60 * zone_hour + zone_minute);
  }
  const std::int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  return (((days * 24 + hour) * 60 + minute) * 60 + second) * 1'000'000 + std::llround(fraction * 1e6);
}

}  // namespace manysuns
