// The one file that includes CLI11, which is slow to compile.
#include "cli/parser.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <map>

#include "cli/console.h"
#include "cli/help.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr int kFaultStatus = 1;
constexpr int kUsageStatus = 2;

/// CLI11 takes "[a,b]" for a list, but it is a fair name for a file. A NUL at its end, which no argument can hold,
/// keeps it whole.
std::string shielded(std::string word) { return word.starts_with('[') ? std::move(word) + '\0' : word; }
std::string unshielded(const std::string& word) { return word.substr(0, word.find('\0')); }

/// CLI11 only splits the command line. What the values mean, and each message, is left to the arguments.
class Parser {
 public:
  explicit Parser(const Command& program) : chosen_(&program) {
    apps_[&program] = &root_;
    for (const Command* command : program.family()) {
      CLI::App& app = *apps_.at(command);
      app.allow_extras()->require_subcommand(0, 1);
      for (const Argument& argument : command->arguments) declare(app, argument);
      for (const Command& child : command->commands) {
        apps_[&child] = app.add_subcommand(child.name)->preparse_callback([this, &child](auto) { chosen_ = &child; });
      }
    }
    root_.set_version_flag("--version", MANYSUNS_VERSION);
  }

  void parse(int argc, const char* const* argv) {
    std::vector<std::string> last_first;
    for (int i = argc - 1; i > 0; --i) last_first.push_back(shielded(argv[i]));
    try {
      root_.parse(last_first);
    } catch (const CLI::ArgumentMismatch& mismatch) {
      const std::string cause = mismatch.what();
      const std::string name = cause.substr(0, cause.find_first_of(": "));
      reject(name.starts_with('-') ? name + ": its value is missing" : "--" + name + " takes no value");
    }
    for (const std::string& stray : root_.remaining(true)) {
      if (stray == "help") throw CLI::CallForHelp();
      if (stray != "--") refuse(unshielded(stray));
    }
    if (!chosen_->action) throw UsageError("name a command\n\n" + help_text(*chosen_));
    for (const Argument& argument : chosen_->arguments) store(argument);
  }

  /// As far as parsing has got.
  [[nodiscard]] const Command& chosen() const { return *chosen_; }

 private:
  static void declare(CLI::App& app, const Argument& argument) {
    if (argument.value.empty()) {
      app.add_flag(argument.flag)->disable_flag_override();
    } else if (argument.flag.empty()) {
      app.add_option(argument.value)->expected(1, argument.repeated ? -1 : 1)->allow_extra_args(argument.repeated);
    } else {
      app.add_option(argument.flag)->type_name(argument.value)->take_all();
    }
  }

  [[nodiscard]] const std::vector<std::string>& given(const std::string& name) const {
    return apps_.at(chosen_)->get_option(name)->results();
  }

  void store(const Argument& argument) const {
    const std::vector<std::string>& values = given(argument.name());
    if (values.empty() && argument.required) reject(fmt::format("{} is missing", argument.name()));
    if (values.size() > 1 && !argument.repeated && !argument.value.empty()) reject(argument.name() + " is given twice");
    for (const std::string& other : argument.needs) {
      if (!values.empty() && given(other).empty()) reject(fmt::format("{} needs {}", argument.name(), other));
    }
    try {
      for (const std::string& value : values) {
        const bool is_flag = std::ranges::find(chosen_->arguments, value, &Argument::flag) != chosen_->arguments.end();
        if (!argument.flag.empty() && !value.empty() && is_flag) throw UsageError("its value is missing");
        argument.store(unshielded(value));
      }
    } catch (const UsageError& error) {
      reject(fmt::format("{}: {}", argument.name(), error.what()));
    }
  }

  [[noreturn]] void refuse(const std::string& stray) const {
    std::vector<std::string> known;
    for (const Command& child : chosen_->commands) known.push_back(child.name);
    for (const Argument& argument : chosen_->arguments) {
      if (!argument.flag.empty()) known.push_back(argument.flag);
    }
    const char* kind = stray.starts_with('-') ? "option" : (chosen_->commands.empty() ? "place for" : "command");
    const auto meant = nearest_word(stray.substr(0, stray.find('=')), known);
    reject(fmt::format("there is no {} {}{}", kind, in_quotes(stray), meant ? "; did you mean " + *meant + '?' : ""));
  }

  [[noreturn]] static void reject(const std::string& cause) { throw CLI::ParseError(cause, kUsageStatus); }

  CLI::App root_;
  std::map<const Command*, CLI::App*> apps_;
  const Command* chosen_;
};

int complain(std::string_view text, int status) {
  log(fmt::format("manysuns: {}", text));
  return status;
}

}  // namespace

int run_program(const Command& program, int argc, const char* const* argv) {
  Parser parser(program);
  try {
    try {
      parser.parse(argc, argv);
      parser.chosen().action();
    } catch (const CLI::CallForHelp&) {
      print(help_text(parser.chosen()));
    } catch (const CLI::CallForVersion&) {
      print("manysuns " MANYSUNS_VERSION "\n");
    }
    if (std::fflush(stdout) != 0 && errno != EPIPE) return complain("cannot write to standard output", kFaultStatus);
    return 0;
  } catch (const CLI::ParseError& error) {
    return complain(fmt::format("{}\n`{} --help` shows the usage.", printable(error.what()), parser.chosen().path),
                    kUsageStatus);
  } catch (const UsageError& error) {
    return complain(error.what(), kUsageStatus);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", kFaultStatus);
  } catch (const std::exception& error) {
    return complain(error.what(), kFaultStatus);
  }
}

}  // namespace manysuns
