#pragma once

#include <atomic>
#include <memory>
#include <string>

#include "sources/folder/inbox.h"
#include "sources/folder/scale_guard.h"
#include "store/result_store.h"
#include "support/latest.h"

namespace manysuns {

/// The cells that another tester writes into a folder.
class FolderSource : public Source {
 public:
  /// The store in `data_folder` says which files were taken before. Throws where the folder cannot be listed.
  FolderSource(FolderOptions options, const SourceSetup& setup, const std::string& data_folder, Log log);

  [[nodiscard]] bool finds_its_cells() const override { return true; }
  std::vector<Alarm> alarms() override;
  std::optional<FoundCell> find(const std::stop_token& stop) override;
  void measure(std::span<CellMeasurement* const> cells, bool standard_cell) override;

 private:
  void check_scale(ReadCell& read);
  void explain_once(const ReadCell& read);

  FolderOptions options_;
  Log log_;
  ResultStore store_;
  Inbox inbox_;
  ScaleGuard scales_;
  /// Until a cell is in scale again.
  std::optional<Alarm> scale_alarm_;
  CellMeasurement found_;
  bool explained_ = false;
  // Between the source's thread and the line's. The time is zero while no look at the folder is going on.
  std::atomic<std::int64_t> looking_since_ns_ = 0;
  Latest<std::vector<Alarm>> alarms_;
  /// For the line's thread.
  std::shared_ptr<const std::vector<Alarm>> last_alarms_ = alarms_.get();
};

/// The hash of `reading_flags` stands where a flash has the hashes of its calibration and program.
std::shared_ptr<const SourceSetup> folder_setup(const FolderOptions& options, const SettingsText& reading_flags);

}  // namespace manysuns
