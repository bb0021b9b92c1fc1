#include "cli/command.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "files/tables/fields.h"
#include "support/text.h"

namespace manysuns {
namespace {

Argument& add_argument(Command& command, const std::string& usage, const std::string& help,
                       const std::string& default_value, std::function<void(const std::string&)> store) {
  const std::size_t flag_size = usage.starts_with('-') ? std::min(usage.find(' '), usage.size()) : 0;
  return command.arguments.emplace_back(
      Argument{.flag = usage.substr(0, flag_size),
               .value = std::string(trim(std::string_view(usage).substr(flag_size))),
               .help = default_value.empty() ? help : fmt::format("{} (default: {})", help, default_value),
               .heading = command.heading,
               .store = std::move(store)});
}

double parse_number(std::string_view text, Range range, bool whole) {
  double value = 0;
  if (tables::read_field(text, '.', value) == tables::FieldKind::kNumber && (!whole || value == std::floor(value)) &&
      value >= range.low && value <= range.high) {
    return value;
  }
  std::string bounds = range.low > Range().low ? fmt::format(" from {:g}", range.low) : "";
  if (!bounds.empty()) bounds += range.high < 1e15 || value > range.high ? fmt::format(" to {:g}", range.high) : " up";
  throw UsageError(fmt::format("{} is not a {}number{}{}", in_quotes(text), whole ? "whole " : "", bounds,
                               text.find(',') != std::string_view::npos && !whole ? "; use a decimal point" : ""));
}

std::int64_t parse_integer(std::string_view text, Range range) {
  return static_cast<std::int64_t>(parse_number(text, range, true));
}

/// An empty text is a script's unset variable as a rule. Taken for "not given", it would run a line on the defaults.
std::string not_empty(std::string text) {
  if (text.empty()) throw UsageError("the value is empty");
  return text;
}

}  // namespace

Command& Command::add(const std::string& word, const std::string& what) {
  return commands.emplace_back(Command{.name = word, .path = path + ' ' + word, .summary = what});
}

void Command::flag(const std::string& usage, bool& target, const std::string& help) {
  add_argument(*this, usage, help, "", [&target](const std::string&) { target = true; });
}

void Command::text(const std::string& usage, std::string& target, const std::string& help) {
  add_argument(*this, usage, help, target, [&target](const std::string& given) { target = not_empty(given); });
}

void Command::required_text(const std::string& usage, std::string& target, const std::string& help) {
  text(usage, target, help);
  arguments.back().required = true;
}

void Command::texts(const std::string& usage, std::vector<std::string>& target, const std::string& help) {
  const auto store = [&target](const std::string& given) { target.push_back(not_empty(given)); };
  add_argument(*this, usage, help, "", store).repeated = true;
}

void Command::choice(const std::string& usage, std::string& target, std::span<const std::string_view> words,
                     const std::string& help) {
  const auto store = [&target, words](const std::string& given) {
    const auto word = std::ranges::find(words, to_lower(given), to_lower);
    if (word == words.end()) {
      throw UsageError(fmt::format("{} is not one of: {}", in_quotes(given), fmt::join(words, ", ")));
    }
    target = *word;
  };
  const std::string text = fmt::format("{}. One of: {}", help, fmt::join(words, ", "));
  add_argument(*this, usage, text, target, store).words.assign(words.begin(), words.end());
}

void Command::number(const std::string& usage, double& target, Range range, const std::string& help) {
  add_argument(*this, usage, help, fmt::to_string(target),
               [&target, range](const std::string& given) { target = parse_number(given, range, false); });
}

void Command::number(const std::string& usage, std::optional<double>& target, Range range, const std::string& help) {
  add_argument(*this, usage, help, "",
               [&target, range](const std::string& given) { target = parse_number(given, range, false); });
}

void Command::integer(const std::string& usage, std::int64_t& target, Range range, const std::string& help) {
  add_argument(*this, usage, help, fmt::to_string(target),
               [&target, range](const std::string& given) { target = parse_integer(given, range); });
}

void Command::integer(const std::string& usage, std::optional<std::int64_t>& target, Range range,
                      const std::string& help) {
  add_argument(*this, usage, help, "",
               [&target, range](const std::string& given) { target = parse_integer(given, range); });
}

void Command::integers(const std::string& usage, std::vector<int>& target, Range range, const std::string& help) {
  add_argument(*this, usage, help, "", [&target, range](const std::string& given) {
    target.clear();
    for (std::size_t begin = 0, end = 0; begin <= given.size(); begin = end + 1) {
      end = std::min(given.find(',', begin), given.size());
      target.push_back(
          static_cast<int>(parse_integer(trim(std::string_view(given).substr(begin, end - begin)), range)));
    }
  });
}

void Command::only_with(const std::string& other, std::initializer_list<std::string_view> flags) {
  for (const std::string_view dependent : flags) {
    const auto argument = std::ranges::find(arguments, dependent, &Argument::flag);
    arguments.at(argument - arguments.begin()).needs.push_back(other);
  }
}

std::vector<const Command*> Command::family() const {
  std::vector<const Command*> all;
  for (std::vector<const Command*> stack{this}; !stack.empty();) {
    all.push_back(stack.back());
    stack.pop_back();
    for (auto child = all.back()->commands.rbegin(); child != all.back()->commands.rend(); ++child) {
      stack.push_back(&*child);
    }
  }
  return all;
}

}  // namespace manysuns
