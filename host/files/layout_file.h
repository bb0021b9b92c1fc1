// A file in which a user pins how another tester's files are laid out. docs/formats.md lists its keys.
#pragma once

#include "files/read_options.h"
#include "support/settings.h"

namespace manysuns {

/// Fills in what `options` leaves open. Throws one error that lists every mistake in the text.
void add_layout(const SettingsText& text, ReadOptions& options);

}  // namespace manysuns
