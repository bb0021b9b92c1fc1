// Past these a file is refused. docs/formats.md lists them.
#pragma once

#include <cstddef>

namespace manysuns::tables {

inline constexpr std::size_t kMostFileBytes = std::size_t{1} << 30U;
inline constexpr std::size_t kMostLineBytes = 64 << 10;
/// Of a source meter's buffer on one line.
inline constexpr std::size_t kMostBufferBytes = 4 << 20;
inline constexpr std::size_t kMostColumns = 2048;
inline constexpr std::size_t kMostRows = 20'000'000;
inline constexpr std::size_t kMostFields = 100'000'000;
inline constexpr std::size_t kMostPreambleLines = 5000;
/// Of all the blocks of one table together.
inline constexpr std::size_t kMostColumnsInAll = 100'000;
inline constexpr std::size_t kMostSections = 1'000'000;
/// Over all parts of a workbook that are read, and again for the text that they turn into.
inline constexpr std::size_t kMostUnpackedBytes = std::size_t{256} << 20U;
inline constexpr std::size_t kMostSheets = 256;

}  // namespace manysuns::tables
