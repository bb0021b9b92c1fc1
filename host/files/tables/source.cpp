#include "files/tables/source.h"

#include <array>
#include <utility>

#include "files/tables/bounds.h"
#include "files/tables/fields.h"
#include "files/tables/workbook.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

void refuse_other_formats(std::string_view bytes, const std::string& name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kSignatures{{
      {"\xD0\xCF\x11\xE0", "this is an old or an encrypted workbook; save it as .xlsx or .csv"},
      {"\x1F\x8B", "this is compressed; unpack it, or pipe it in with zcat and the file name -"},
      {"%PDF-", "this is a PDF, and no table; export the numbers as .csv"},
      {"\x89HDF", "this is HDF5, and no table; export the numbers as .csv"},
      {"MATLAB 5.0", "this is a MATLAB file, and no table; export the numbers as .csv"},
  }};
  for (const auto& [signature, cause] : kSignatures) {
    if (bytes.starts_with(signature)) fail("{}: {}", name, cause);
  }
}

/// Files that were joined keep their marks of encoding, each at the start of a line.
void drop_inner_marks(std::string& text) {
  constexpr std::string_view kMark = "\n\xEF\xBB\xBF";
  if (text.find(kMark.back()) == std::string::npos) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool marked = text[i] == '\n' && std::string_view(text).substr(i).starts_with(kMark);
    text[kept++] = text[i];
    if (marked) i += kMark.size() - 1;
  }
  text.resize(kept);
}

/// Their numbers stand one to a line, and would pass for a column.
void refuse_markup(std::string_view text, const std::string& name) {
  text = trim(text);
  if (text.size() < 2) return;
  const char second = trim(text.substr(1)).front();
  const bool object = text.front() == '{' && second == '"';
  const bool list =
      text.front() == '[' && (is_digit(second) || std::string_view("{[\"-").find(second) != std::string_view::npos);
  // An instrument may write its settings as JSON above a table.
  const std::string_view last_line = trim(text.substr(text.rfind('\n') + 1));
  if ((object && (text.back() == '}' || last_line.find("\":") != std::string_view::npos)) ||
      (list && text.back() == ']'))
    fail("{}: this is JSON, and no table; export the numbers as .csv", name);
  if (text.back() == '>' && (text.starts_with("<?xml") || text.starts_with("<!") || text.starts_with("<html")))
    fail("{}: this is XML or HTML, and no table; save it as .xlsx or .csv", name);
}

}  // namespace

std::string SourceText::name_of(const Sheet& sheet) const {
  return sheets.size() > 1 ? fmt::format("{}, sheet {}", name, in_quotes(sheet.name)) : name;
}

SourceText source_from_bytes(std::string bytes, const std::string& name, const std::string& sheet) {
  if (bytes.starts_with("PK\x03\x04")) return {.name = name, .sheets = read_workbook(bytes, name, sheet)};
  refuse_other_formats(bytes, name);
  DecodedText decoded = decode_text(std::move(bytes), name);
  refuse_markup(decoded.utf8, name);
  drop_inner_marks(decoded.utf8);
  SourceText source{name, std::string(decoded.encoding)};
  source.sheets.push_back({.text = std::move(decoded.utf8)});
  return source;
}

SourceText load_source(const std::string& path, const std::string& sheet) {
  return source_from_bytes(read_file(path, kMostFileBytes), path == "-" ? "standard input" : path, sheet);
}

}  // namespace manysuns::tables
