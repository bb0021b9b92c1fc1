#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/settings.h"

namespace CLI {  // NOLINT(readability-identifier-naming): CLI11's name.
class App;
}

namespace manysuns {

/// Arguments that parse, but make no sense together. The exit status is 2.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Declares the arguments of one command. It keeps CLI11, which is slow to compile, in a single file.
/// Names are written as "--flag VALUE", or as "VALUE" for a positional argument. A target's value is its default.
class Command {
 public:
  explicit Command(CLI::App& app) : app_(&app) {}

  [[nodiscard]] Command add(const std::string& name, const std::string& help) const;
  /// For a command that is only a group of others.
  void require_subcommand() const;
  /// Later arguments are listed under this heading.
  void heading(const std::string& title) const;

  void flag(const std::string& name, bool& target, const std::string& help) const;
  void text(const std::string& name, std::string& target, const std::string& help) const;
  void required_text(const std::string& name, std::string& target, const std::string& help) const;
  void texts(const std::string& name, std::vector<std::string>& target, const std::string& help) const;
  void choice(const std::string& name, std::string& target, std::span<const std::string_view> words,
              const std::string& help) const;
  void number(const std::string& name, double& target, Range range, const std::string& help) const;
  void number(const std::string& name, std::optional<double>& target, Range range, const std::string& help) const;
  void integer(const std::string& name, std::int64_t& target, Range range, const std::string& help) const;
  void integer(const std::string& name, std::optional<std::int64_t>& target, Range range,
               const std::string& help) const;

  /// Separated by commas.
  void integers(const std::string& name, std::vector<int>& target, Range range, const std::string& help) const;

  void on_run(std::function<void()> action) const;

 private:
  CLI::App* app_;
};

/// Parses the arguments, runs the chosen command and returns the exit status.
int run_program(int argc, const char* const* argv, const std::function<void(const Command&)>& add_commands);

}  // namespace manysuns
