#pragma once

#include "files/file_reading.h"
#include "files/tables/source.h"

namespace manysuns::readers {

/// Adds what the tables of a file hold: curves, a flash or a series. What `reading` already states stands.
void read_tables(tables::SourceText source, const ReadOptions& options, FileReading& reading);

}  // namespace manysuns::readers
