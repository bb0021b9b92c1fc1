#pragma once

#include <optional>
#include <string>

#include "cli/read_flags.h"
#include "sources/folder/folder_options.h"
#include "station/assembly.h"

namespace manysuns {

/// The flags of `run --device folder`.
class FolderFlags {
 public:
  void add(Command& command);

  [[nodiscard]] const std::string& folder() const { return options_.folder; }
  /// Throws UsageError for flags that make no sense.
  [[nodiscard]] SourcePlan plan(const std::string& data_folder) const;
  /// The twin's limits would mean nothing for another tester's cells.
  static SettingsText default_recipe();

 private:
  FolderOptions options_;
  ReadFlags read_;
  std::string since_;
  double settle_s_ = 1;
  double wait_s_ = 30;
  /// Each flag that was given and bears on a result.
  std::string reading_text_ = "# Another tester's files, read with these flags:\n";
};

}  // namespace manysuns
