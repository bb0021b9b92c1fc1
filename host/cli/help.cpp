#include "cli/help.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kHelpWidth = 100;

std::string as_typed(const Argument& argument) {
  const bool list = argument.repeated && argument.flag.empty();
  return std::string(trim(fmt::format("{} {}{}", argument.flag, argument.value, list ? "..." : "")));
}

std::string wrapped(std::string_view text, std::size_t indent) {
  std::string lines;
  while (indent + text.size() > kHelpWidth) {
    const std::size_t space = text.rfind(' ', kHelpWidth - indent);
    if (space == std::string_view::npos) break;
    lines += fmt::format("{}\n{:{}}", text.substr(0, space), "", indent);
    text.remove_prefix(space + 1);
  }
  return lines.append(text);
}

}  // namespace

std::string usage_line(const Command& command) {
  std::string line = command.path + (command.commands.empty() ? "" : " COMMAND");
  if (std::ranges::any_of(command.arguments, [](const Argument& a) { return !a.flag.empty() && !a.required; })) {
    line += " [OPTIONS]";
  }
  for (const Argument& argument : command.arguments) {
    if (argument.required) line += ' ' + as_typed(argument);
    if (!argument.required && argument.flag.empty()) line += fmt::format(" [{}]", as_typed(argument));
  }
  return line;
}

std::vector<HelpSection> help_sections(const Command& command) {
  std::vector<HelpSection> sections;
  const auto add = [&](const std::string& heading, std::string typed, const std::string& help) {
    auto section = std::ranges::find(sections, heading, &HelpSection::heading);
    if (section == sections.end()) section = sections.insert(section, {heading});
    section->entries.emplace_back(std::move(typed), help);
  };
  for (const Command& child : command.commands) add("Commands", child.name, child.summary);
  for (const Argument& argument : command.arguments) {
    add(argument.flag.empty() ? "Arguments" : argument.heading, as_typed(argument), argument.help);
  }
  return sections;
}

std::string help_text(const Command& command) {
  const std::vector<HelpSection> sections = help_sections(command);
  std::size_t width = 0;
  for (const HelpSection& section : sections) {
    for (const auto& [typed, help] : section.entries) width = std::max(width, typed.size());
  }
  std::string text = fmt::format("{}.\n\nUsage: {}\n", command.summary, usage_line(command));
  for (const HelpSection& section : sections) {
    text += fmt::format("\n{}:\n", section.heading);
    for (const auto& [typed, help] : section.entries) {
      text += fmt::format("  {:<{}}  {}\n", typed, width, wrapped(help, width + 4));
    }
  }
  if (!command.examples.empty()) text += fmt::format("\nExamples:\n  {}\n", fmt::join(command.examples, "\n  "));
  if (!command.commands.empty()) text += fmt::format("\n`{} COMMAND --help` explains a command.\n", command.path);
  return text;
}

}  // namespace manysuns
