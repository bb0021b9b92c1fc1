// libFuzzer's entry for the readers of users' files. ci/fuzz builds and runs it.
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "files/curves/column_reading.h"
#include "files/curves/subgroups.h"
#include "files/layout_file.h"
#include "files/reading.h"
#include "manysuns/analyzer.h"
#include "quality/charts/chart.h"
#include "tests/common/zip_parts.h"
#include "tests/fuzz/refusal.h"

namespace manysuns::fuzz {
namespace {

/// An input that starts with a form feed holds a workbook's parts, with a form feed before each. They are packed
/// here, since a changed byte of a real workbook would only break its checksum.
std::string as_workbook(std::string_view parts) {
  constexpr std::array kNames{"_rels/.rels",          "xl/workbook.xml",          "xl/_rels/workbook.xml.rels",
                              "xl/sharedStrings.xml", "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml",
                              "xl/styles.xml"};
  std::vector<std::pair<std::string, std::string>> named;
  for (std::size_t i = 0; i < kNames.size() && !parts.empty(); ++i) {
    named.emplace_back(kNames.at(i), parts.substr(1, parts.find('\f', 1) - 1));
    parts.remove_prefix(1 + named.back().second.size());
  }
  return test::zip_of(named);
}

/// The size of the input picks the flags, so that any file can be a seed as it is.
ReadOptions options_for(std::size_t size) {
  ReadOptions options{.allow_per_cm2 = true};
  if (size % 5 == 0) options.area_cm2 = 4;
  if (size % 7 == 0) options.temperature_c = 40;
  if (size % 11 == 0) options.current_unit = "mA/cm2";
  if (size % 13 == 0) options.voltage_columns = {"1"};
  if (size % 17 == 0) options.current_columns = {"2", "3"};
  if (size % 19 == 0) options.light_column = "3";
  if (size % 23 == 0) options.layout = {.sheet = "2", .skip_rows = 1, .decimal_mark = ','};
  if (size % 29 == 0) options.device = "2";
  if (size % 37 == 0) options.format = kFormatNames.at(size / 37 % kFormatNames.size());
  if (size % 41 == 0) options.layout.delimiter = ';';
  options.for_mixed_formats = size % 2 == 0;
  return options;
}

void analyze(const Reading& reading) {
  Analysis analysis;
  Analyzer({.stc = StcOptions{}}).analyze(reading.measurement, analysis);
}

void read_file_every_way(const std::string& file, std::size_t size) {
  const ReadOptions options = options_for(size);
  const auto load = [&](std::size_t) { return tables::source_from_bytes(file, "input", options.layout.sheet); };
  allow_refusal([&] {
    if (size % 3 != 0) return analyze(read_device(size % 31 == 0 ? 2 : 1, load, options));
    for (const DeviceInFile& device : read_each_device(load(0), options)) {
      if (device.error.empty()) analyze(device.reading);
    }
  });
  allow_refusal([&] {
    ReadOptions pinned;
    if (file.starts_with("format")) add_layout({"input", file}, pinned);
  });
  allow_refusal([&] {
    ColumnRequest request{{size % 2 == 0 ? "Uoc" : "2"}, options.layout, 1 + size / 2 % 3};
    if (size % 7 == 0) request.columns.emplace_back("3");
    if (size % 5 == 0) request.subgroup_column = "1";
    const ColumnReading reading = read_columns(load(0), request);
    const std::vector<std::vector<double>>& columns = reading.columns;
    arrange_subgroups(reading);
    // The factors of a chart of ranges take longer than all the reading.
    const spc::ChartOptions chart{.kind = "xbar-s", .subgroup = request.subgroup};
    to_text(columns.size() > 1 ? spc::make_p_chart(columns[0], columns[1], chart) : spc::make_chart(columns[0], chart));
  });
}

}  // namespace
}  // namespace manysuns::fuzz

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  manysuns::fuzz::read_file_every_way(bytes.starts_with('\f') ? manysuns::fuzz::as_workbook(bytes) : bytes, size);
  return 0;
}
