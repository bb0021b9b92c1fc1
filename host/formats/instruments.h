// Testers' own files. Each format is known by its content, since other labs use the same endings for plain tables.
#pragma once

#include <optional>

#include "formats/reading.h"
#include "formats/source.h"

namespace manysuns {

// Each gives nothing where the text is not of its format, and throws where it is but cannot be read.
std::optional<FileReading> read_halm(const SourceText& source);
std::optional<FileReading> read_loana(const SourceText& source);
std::optional<FileReading> read_sinton(const SourceText& source);

}  // namespace manysuns
