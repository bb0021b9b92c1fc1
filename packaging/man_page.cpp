#include "packaging/man_page.h"

#include <fmt/format.h>

#include "cli/help.h"

namespace manysuns {
namespace {

/// As text, whatever it starts with.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    if (c == '-' || c == '\\') escaped += '\\';
    escaped += c == '`' ? std::string("\\(ga") : std::string(1, c == '\\' ? 'e' : c);
  }
  return escaped;
}

std::string command_entry(const Command& command) {
  std::string text = fmt::format(".SS {}\n{}.\n", roff(usage_line(command)), roff(command.summary));
  for (const HelpSection& section : help_sections(command)) {
    if (section.heading != "Options" && section.heading != "Arguments") {
      text += fmt::format(".PP\n\\fI{}\\fP\n", roff(section.heading));
    }
    for (const auto& [typed, help] : section.entries)
      text += fmt::format(".TP\n\\fB{}\\fP\n{}\n", roff(typed), roff(help));
  }
  if (!command.examples.empty()) text += ".PP\n\\fIExamples\\fP\n";
  for (const std::string& example : command.examples) text += fmt::format(".IP\n{}\n", roff(example));
  return text;
}

}  // namespace

std::string man_page(const Command& program, std::string frame) {
  std::string commands;
  for (const Command* command : program.family()) {
    if (command->action) commands += command_entry(*command);
  }
  const auto fill = [&](std::string_view mark, std::string_view text) {
    frame.replace(frame.find(mark), mark.size(), text);
  };
  fill("@VERSION@", MANYSUNS_VERSION);
  fill("@COMMANDS@\n", commands);
  return frame;
}

}  // namespace manysuns
