#pragma once

#include <memory>
#include <string>

#include "line/doorbell.h"
#include "line/source.h"
#include "sources/folder/folder_options.h"
#include "support/log.h"

namespace manysuns {

/// The cells that another tester writes into a folder. A thread of its own finds, reads and analyses them, so a share
/// that hangs never holds the line.
///
/// The store in `data_folder` says which files were taken before. `bell` rings when there is a cell, and must outlive
/// the source. Throws where the folder cannot be listed.
std::unique_ptr<Source> open_folder_source(FolderOptions options, const std::string& data_folder, const Doorbell& bell,
                                           const Log& log);

}  // namespace manysuns
