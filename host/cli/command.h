// The program's commands as plain data. The parser, the help, the man page and the completions are all made from it.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <list>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/settings.h"

namespace manysuns {

/// Arguments that are wrong, or make no sense together. The exit status is 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Argument {
  /// Such as "--data". Empty for a positional argument.
  std::string flag;
  /// What stands for the value in the help, such as "DIR". Empty for a flag that takes none.
  std::string value;
  std::string help;
  std::string heading;
  /// Where there are any, the value must be one of them.
  std::vector<std::string> words;
  /// Flags without which this one would do nothing.
  std::vector<std::string> needs;
  bool required = false;
  bool repeated = false;
  /// Takes each value that is given. Throws UsageError for a bad one.
  std::function<void(const std::string&)> store;

  [[nodiscard]] const std::string& name() const { return flag.empty() ? value : flag; }
};

/// Arguments are named as "--flag VALUE", or as "VALUE" for a positional one. A target's value is its default, and the
/// target must outlive the command.
struct Command {
  std::string name;
  /// With the commands above it, as in "manysuns recipe check".
  std::string path;
  std::string summary;
  std::vector<Argument> arguments;
  std::vector<std::string> examples;
  std::list<Command> commands;
  /// Empty for a group of other commands.
  std::function<void()> action;
  /// Later arguments are listed under this.
  std::string heading = "Options";

  Command& add(const std::string& word, const std::string& what);

  void flag(const std::string& usage, bool& target, const std::string& help);
  void text(const std::string& usage, std::string& target, const std::string& help);
  void required_text(const std::string& usage, std::string& target, const std::string& help);
  void texts(const std::string& usage, std::vector<std::string>& target, const std::string& help);
  void choice(const std::string& usage, std::string& target, std::span<const std::string_view> words,
              const std::string& help);
  void number(const std::string& usage, double& target, Range range, const std::string& help);
  void number(const std::string& usage, std::optional<double>& target, Range range, const std::string& help);
  void integer(const std::string& usage, std::int64_t& target, Range range, const std::string& help);
  void integer(const std::string& usage, std::optional<std::int64_t>& target, Range range, const std::string& help);
  /// Separated by commas.
  void integers(const std::string& usage, std::vector<int>& target, Range range, const std::string& help);

  /// Each of `flags` is refused unless `other` is given too.
  void only_with(const std::string& other, std::initializer_list<std::string_view> flags);

  /// This command, and all below it.
  [[nodiscard]] std::vector<const Command*> family() const;
};

}  // namespace manysuns
