#include "cli/command.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <cmath>
#include <cstdio>

#include "formats/fields.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kFaultStatus = 1;
constexpr int kUsageStatus = 2;

std::string flag_of(const std::string& name) { return name.substr(0, name.find(' ')); }

CLI::Option* with_value_name(CLI::Option* option, const std::string& name) {
  const std::size_t space = name.find(' ');
  return option->type_name(space == std::string::npos ? "" : name.substr(space + 1));
}

CLI::Option* add_number(CLI::App& app, const std::string& name, Range range, bool whole, const std::string& help,
                        const std::function<void(double)>& store) {
  const auto parse = [=](const std::string& text) {
    double value = 0;
    if (read_field(text, '.', value) != FieldKind::kNumber || (whole && value != std::floor(value)) ||
        value < range.low || value > range.high) {
      throw CLI::ValidationError(flag_of(name), fmt::format("{} is not a {}number from {} to {}", in_quotes(text),
                                                            whole ? "whole " : "", range.low, range.high));
    }
    store(value);
  };
  return with_value_name(app.add_option_function<std::string>(flag_of(name), parse, help), name);
}

}  // namespace

Command Command::add(const std::string& name, const std::string& help) const {
  return Command(*app_->add_subcommand(name, help)->group("Commands"));
}

void Command::require_subcommand() const { app_->require_subcommand(1); }

void Command::heading(const std::string& title) const { app_->option_defaults()->group(title); }

void Command::flag(const std::string& name, bool& target, const std::string& help) const {
  app_->add_flag(name, target, help);
}

void Command::text(const std::string& name, std::string& target, const std::string& help) const {
  with_value_name(app_->add_option(flag_of(name), target, help), name)->default_str(target);
}

void Command::required_text(const std::string& name, std::string& target, const std::string& help) const {
  with_value_name(app_->add_option(flag_of(name), target, help), name)->required();
}

void Command::texts(const std::string& name, std::vector<std::string>& target, const std::string& help) const {
  with_value_name(app_->add_option(flag_of(name), target, help), name)->allow_extra_args(!name.starts_with('-'));
}

void Command::choice(const std::string& name, std::string& target, std::span<const std::string_view> words,
                     const std::string& help) const {
  const std::vector<std::string> members(words.begin(), words.end());
  app_->add_option(name, target, help)
      ->type_name("")
      ->transform(CLI::IsMember(members, CLI::ignore_case))
      ->default_str(target);
}

void Command::number(const std::string& name, double& target, Range range, const std::string& help) const {
  add_number(*app_, name, range, false, help, [&target](double value) {
    target = value;
  })->default_str(fmt::to_string(target));
}

void Command::number(const std::string& name, std::optional<double>& target, Range range,
                     const std::string& help) const {
  add_number(*app_, name, range, false, help, [&target](double value) { target = value; });
}

void Command::integer(const std::string& name, std::int64_t& target, Range range, const std::string& help) const {
  add_number(*app_, name, range, true, help, [&target](double value) {
    target = static_cast<std::int64_t>(value);
  })->default_str(fmt::to_string(target));
}

void Command::integer(const std::string& name, std::optional<std::int64_t>& target, Range range,
                      const std::string& help) const {
  add_number(*app_, name, range, true, help, [&target](double value) { target = static_cast<std::int64_t>(value); });
}

void Command::integers(const std::string& name, std::vector<int>& target, Range range, const std::string& help) const {
  const CLI::Range allowed(static_cast<int>(range.low), static_cast<int>(range.high));
  with_value_name(app_->add_option(flag_of(name), target, help), name)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(allowed.description(""));
}

void Command::on_run(std::function<void()> action) const { app_->callback(std::move(action)); }

int run_program(int argc, const char* const* argv, const std::function<void(const Command&)>& add_commands) {
  const auto complain = [](std::string_view text, int status) {
    std::fputs(fmt::format("manysuns: {}\n", text).c_str(), stderr);
    return status;
  };
  CLI::App app("manysuns: an inline solar-cell tester.", "manysuns");
  try {
    app.set_version_flag("--version", "manysuns " MANYSUNS_VERSION);
    app.get_formatter()->column_width(34);
    app.footer(
        "`manysuns COMMAND --help` explains a command. Exit status: 0 done, 1 bad input or a fault, 2 wrong usage.");
    app.require_subcommand(0, 1);
    add_commands(Command(app));
    app.parse(argc, argv);
    if (app.get_subcommands().empty()) return complain("name a command.\n\n" + app.help(), kUsageStatus);
    if (std::fflush(stdout) != 0 && errno != EPIPE) return complain("cannot write to standard output", kFaultStatus);
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return complain(fmt::format("{}\nAdd --help to see the usage.", error.what()), kUsageStatus);
  } catch (const UsageError& error) {
    return complain(error.what(), kUsageStatus);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", kFaultStatus);
  } catch (const std::exception& error) {
    return complain(error.what(), kFaultStatus);
  }
}

}  // namespace manysuns
