#include "cli/folder_flags.h"

#include <algorithm>
#include <filesystem>

#include "cli/store_flags.h"
#include "sources/folder/folder_source.h"
#include "support/text.h"

namespace manysuns {

void FolderFlags::add(Command& command) {
  command.heading = "Another tester's files";
  command.text("--folder DIR", options_.folder,
               "For --device folder: where the tester writes. Nothing in it is changed");
  const std::size_t first = command.arguments.size();
  command.texts("--files PATTERN", options_.patterns,
                "Only these, with a * for the cell's name; again for each further file of a cell");
  command.texts("--ignore PATTERN", options_.ignored, "Pass over these, as in '*.log'; may be repeated");
  command.text("--files-since TIME", since_, "Pass over files that were written before this");
  command.number("--settle-s S", settle_s_, {0.01, 3600}, "How long a file must stay the same");
  command.number("--wait-s S", wait_s_, {0.01, 86400}, "How long to wait for the rest of a cell's files");
  const std::size_t first_reading = command.arguments.size();
  command.number("--alpha PER_K", options_.stc.alpha_per_k, {-0.01, 0.01}, "For stc: the relative change of Isc");
  command.number("--epsilon V", options_.stc.epsilon_v, {0.5, 5}, "For stc: a cell's voltage at 0 K");
  read_.add(command);
  for (std::size_t i = first; i < command.arguments.size(); ++i) {
    Argument& argument = command.arguments[i];
    argument.needs.emplace_back("--folder");
    if (i < first_reading) continue;
    argument.store = [this, flag = argument.flag, store = argument.store](const std::string& value) {
      store(value);
      reading_text_ += fmt::format("{} {}\n", flag, value);
    };
  }
}

SourcePlan FolderFlags::plan(const std::string& data_folder) const {
  for (const std::string& pattern : options_.patterns) {
    if (std::ranges::count(pattern, '*') != 1 || pattern.find_first_of("/?") != std::string::npos) {
      throw UsageError(
          fmt::format("--files: {} must be a file's name with one * for the cell's, as in '*_dark.csv'. "
                      "Put it in quotes, or the shell replaces the *",
                      in_quotes(pattern)));
    }
    if (std::ranges::count(options_.patterns, to_lower(pattern), to_lower) > 1)
      throw UsageError(fmt::format("--files: {} is given twice", in_quotes(pattern)));
  }
  std::error_code error;
  if (!std::filesystem::is_directory(folder(), error))
    fail("--folder: {}: {}", folder(), error ? error.message() : "it is no folder");
  if (std::filesystem::equivalent(data_folder, folder(), error))
    throw UsageError("--data must not be the tester's folder, which is never written to");

  FolderOptions options = options_;
  if (!since_.empty()) options.since_us = time_of(since_, "--files-since");
  options.settle_ns = static_cast<std::int64_t>(settle_s_ * 1e9);
  options.wait_ns = static_cast<std::int64_t>(wait_s_ * 1e9);
  options.read = read_.options();
  // A power for 1 cm² must not be sorted as the cell's.
  options.read.allow_per_cm2 = false;
  options.read.for_mixed_formats = true;
  const auto setup = folder_setup(options, {"the flags for reading", reading_text_ + read_.layout_text()});
  return {[options, data_folder, setup](const Log& log) {
            log("Taking the files in " + options.folder);
            return std::make_unique<FolderSource>(options, *setup, data_folder, log);
          },
          setup};
}

SettingsText FolderFlags::default_recipe() {
  return {"the recipe for files",
          "name = \"any cell that gives power\"\nlimit = [{ value = \"iv.pmp_w\", min = 0 }]\n"};
}

}  // namespace manysuns
