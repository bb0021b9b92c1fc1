#include "files/formats/formats.h"

#include <algorithm>
#include <array>
#include <utility>

#include "files/curves/table_reader.h"
#include "files/formats/instruments.h"

namespace manysuns::readers {
namespace {

using tables::SourceText;

/// Every reader honours what describes the device or picks one, and what serves only files that do not say.
enum class Honours : std::uint8_t { kDeviceOptions, kTableOptionsToo };

struct Format {
  std::string_view name;
  bool (*test)(const SourceText&);
  /// It may still give nothing, and leaves the source as it was then.
  std::optional<FileReading> (*read)(SourceText&, const ReadOptions&);
  Honours honours;
};

bool may_be_any(const SourceText& /*source*/) { return true; }

std::optional<FileReading> read_as_table(SourceText& source, const ReadOptions& options, FileReading reading) {
  read_tables(std::move(source), options, reading);
  return reading;
}

constexpr std::array<Format, kFormatNames.size()> kFormats{{
    {"halm", is_halm, [](SourceText& source, const ReadOptions&) { return std::optional(read_halm(source)); },
     Honours::kDeviceOptions},
    {"loana", is_loana,
     [](SourceText& source, const ReadOptions& options) { return std::optional(read_loana(source, options.suns)); },
     Honours::kDeviceOptions},
    // The readers of these two make their own test.
    {"sinton", may_be_any, [](SourceText& source, const ReadOptions&) { return read_sinton(source); },
     Honours::kDeviceOptions},
    {"sinton-suns-voc", may_be_any,
     [](SourceText& source, const ReadOptions& options) {
       std::optional<FileReading> reading = prepare_sinton_suns_voc(source);
       return reading ? read_as_table(source, options, std::move(*reading)) : std::nullopt;
     },
     Honours::kTableOptionsToo},
    {"table", may_be_any,
     [](SourceText& source, const ReadOptions& options) {
       return read_as_table(source, options, {.note = {source.name}});
     },
     Honours::kTableOptionsToo},
}};
static_assert(std::ranges::equal(kFormats, kFormatNames, {}, &Format::name));

std::vector<Option> unused_options(const Format& format, bool workbook, const ReadOptions& options) {
  const tables::LayoutOptions& layout = options.layout;
  std::vector<Option> unused;
  if (!layout.sheet.empty() && !workbook) unused.push_back(option::kSheet);
  if (format.honours == Honours::kTableOptionsToo) return unused;
  for (const auto& [option, given] : {std::pair(option::kVoltageUnit, !options.voltage_unit.empty()),
                                      {option::kLightUnit, !options.light_unit.empty()},
                                      {option::kVoltageColumn, !options.voltage_columns.empty()},
                                      {option::kCurrentColumn, !options.current_columns.empty()},
                                      {option::kLightColumn, !options.light_column.empty()},
                                      {option::kSkipRows, layout.skip_rows > 0},
                                      {option::kDecimalMark, layout.decimal_mark.has_value()},
                                      {Option{"delimiter", "delimiter"}, layout.delimiter.has_value()}}) {
    if (given) unused.push_back(option);
  }
  return unused;
}

}  // namespace

FormatReading read_format(SourceText source, const ReadOptions& options) {
  const bool workbook = source.encoding.empty();
  for (const Format& format : kFormats) {
    if (options.format.empty() ? !format.test(source) : format.name != options.format) continue;
    if (std::optional<FileReading> file = format.read(source, options))
      return {std::move(*file), format.name, unused_options(format, workbook, options)};
  }
  advise("{}: it lacks the marks of the format {}. Without {}, its content decides", source.name, options.format,
         option::kFormat);
}

void check_unused_options(std::vector<FormatReading>& files, const ReadOptions& options) {
  for (FormatReading& own : files) {
    for (const Option& unused : own.unused) {
      const bool serves_none = std::ranges::all_of(files, [&](const FormatReading& other) {
        return std::ranges::find(other.unused, unused.flag, &Option::flag) != other.unused.end();
      });
      const std::string& name = own.file.note.file;
      if (!serves_none || options.for_mixed_formats) {
        own.file.warn(kinds::kOptionNotUsed, unused.flag, own.format);
      } else if (unused.flag == option::kSheet.flag) {
        advise("{}: {} cannot be used, since this is no workbook", name, unused);
      } else {
        advise("{}: {} cannot be used for the format {}. Leave it out, or read the file as any table with {} table",
               name, unused, own.format, option::kFormat);
      }
    }
  }
}

}  // namespace manysuns::readers
