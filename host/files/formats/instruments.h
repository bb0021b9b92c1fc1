// Testers' own files. Each format is known by its content, since other labs use the same endings for plain tables.
#pragma once

#include <optional>

#include "files/file_reading.h"
#include "files/tables/source.h"

namespace manysuns::readers {

bool is_halm(const tables::SourceText& source);
FileReading read_halm(const tables::SourceText& source);

bool is_loana(const tables::SourceText& source);
/// `suns` serves a lit curve whose file gives no intensity.
FileReading read_loana(const tables::SourceText& source, std::optional<double> suns);

/// Nothing where the text is not of this format. Throws where it is, but cannot be read.
std::optional<FileReading> read_sinton(const tables::SourceText& source);

/// For a workbook of Sinton's Suns-Voc tester: leaves only the sheet of its trace, which is then read as any table,
/// and gives what the other sheets say. Nothing, and no change, for any other file.
std::optional<FileReading> prepare_sinton_suns_voc(tables::SourceText& source);

}  // namespace manysuns::readers
