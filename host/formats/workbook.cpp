#include "formats/workbook.h"

#include <pugixml.hpp>
#include <zip.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "formats/table.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostSheetRows = 1'048'576;
constexpr std::size_t kMostSheets = 256;

class Archive {
 public:
  Archive(std::string_view bytes, const std::string& name) : name_(name), zip_(nullptr, zip_discard) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    if (source != nullptr) zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (zip_) return;
    zip_source_free(source);
    fail("{}: this workbook is damaged or cut short", name);
  }

  /// Leaves the document empty where there is no such part.
  void parse(const std::string& part, pugi::xml_document& document) {
    zip_stat_t status{};
    if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &status) != 0) return;
    if (status.size > budget_)
      fail("{}: it unpacks to more than the limit of {} bytes; save the sheet as .csv", name_, kMostUnpackedBytes);
    budget_ -= status.size;
    std::string xml(status.size, '\0');
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(zip_.get(), status.index, 0),
                                                                 zip_fclose);
    // Reading on past the end is what makes the library check the part's checksum.
    char beyond = 0;
    const bool whole = file && zip_fread(file.get(), xml.data(), xml.size()) == std::ssize(xml) &&
                       zip_fread(file.get(), &beyond, 1) == 0;
    if (!whole || !document.load_buffer(xml.data(), xml.size()))
      fail("{}: its part {} is damaged", name_, printable(part));
  }

 private:
  std::string name_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
  std::size_t budget_ = kMostUnpackedBytes;
};

/// Some writers put a prefix before every name.
bool is(const char* name, std::string_view wanted) {
  const std::string_view own = name;
  return own.substr(own.find(':') + 1) == wanted;
}
pugi::xml_node child(pugi::xml_node parent, std::string_view wanted) {
  return parent.find_child([&](pugi::xml_node node) { return is(node.name(), wanted); });
}

/// Plain, or in runs of formatted text.
std::string text_of(pugi::xml_node item) {
  std::string text = child(item, "t").text().get();
  for (const pugi::xml_node run : item) text += is(run.name(), "r") ? child(run, "t").text().get() : "";
  std::ranges::replace_if(text, [](char c) { return c == '\t' || c == '\n' || c == '\r' || c == '"'; }, ' ');
  return text;
}

/// From 0, for a reference such as "AB12".
std::size_t column_of(std::string_view reference) {
  std::size_t column = 0;
  for (const char c : reference.substr(0, 4)) {
    if (c >= 'A' && c <= 'Z') column = 26 * column + (c - 'A' + 1);
  }
  return column - 1;
}

struct Sheet {
  std::string text;
  std::size_t numbers = 0;
};

void append_row(pugi::xml_node row, const std::vector<std::string>& strings, Sheet& sheet, const std::string& name) {
  std::size_t column = 0;
  std::size_t next = 0;
  for (const pugi::xml_node cell : row) {
    const std::string_view reference = cell.attribute("r").value();
    const std::size_t own = reference.empty() ? next : column_of(reference);
    next = own + 1;
    const std::string_view type = cell.attribute("t").value();
    const pugi::xml_text value = child(cell, "v").text();
    std::string field = type == "inlineStr" ? text_of(child(cell, "is")) : printable(value.get());
    if (type == "s") field = value.as_uint() < strings.size() ? strings[value.as_uint()] : "";
    if (field.empty() || own < column) continue;
    if (own >= kMostColumns || sheet.text.size() > kMostUnpackedBytes)
      fail("{}: the sheet passes the limit of {} columns or {} bytes", name, kMostColumns, kMostUnpackedBytes);
    sheet.text.append(own - std::exchange(column, own), '\t');
    sheet.text += field;
    if (field.find_first_not_of("0123456789+-.,eE") == std::string::npos) ++sheet.numbers;
  }
  // A sheet leaves out empty cells. They are missing values, and no sign of a broken row.
  sheet.text.append(std::max<std::size_t>(column, 16) - column, '\t');
}

Sheet read_sheet(const pugi::xml_document& document, const std::vector<std::string>& strings, const std::string& name) {
  Sheet sheet;
  std::size_t lines = 0;
  for (const pugi::xml_node row : child(document.document_element(), "sheetData")) {
    const std::size_t number = std::max<std::size_t>(row.attribute("r").as_uint(), lines + 1);
    if (number > kMostSheetRows) fail("{}: the sheet has more rows than a workbook can hold", name);
    sheet.text.append(number - std::exchange(lines, number) - 1, '\n');
    append_row(row, strings, sheet, name);
    sheet.text += '\n';
  }
  return sheet;
}

}  // namespace

SourceText workbook_as_text(std::string_view bytes, const std::string& name) {
  Archive archive(bytes, name);
  pugi::xml_document workbook;
  pugi::xml_document links;
  pugi::xml_document shared;
  archive.parse("xl/workbook.xml", workbook);
  archive.parse("xl/_rels/workbook.xml.rels", links);
  archive.parse("xl/sharedStrings.xml", shared);
  if (!workbook.document_element())
    fail("{}: this is a zip file, but no .xlsx workbook; save it as .xlsx or .csv", name);
  std::vector<std::string> strings;
  for (const pugi::xml_node item : shared.document_element()) strings.push_back(text_of(item));

  Sheet best;
  std::string best_name;
  std::size_t with_numbers = 0;
  std::size_t seen = 0;
  for (const pugi::xml_node entry : child(workbook.document_element(), "sheets")) {
    if (++seen > kMostSheets) fail("{}: it has more than the limit of {} sheets", name, kMostSheets);
    const char* id =
        entry.find_attribute([](pugi::xml_attribute attribute) { return is(attribute.name(), "id"); }).value();
    const std::string target = links.document_element().find_child_by_attribute("Id", id).attribute("Target").value();
    pugi::xml_document document;
    archive.parse(target.starts_with('/') ? target.substr(1) : "xl/" + target, document);
    Sheet sheet = read_sheet(document, strings, name);
    if (sheet.numbers >= 6) ++with_numbers;
    if (sheet.numbers <= best.numbers) continue;
    best = std::move(sheet);
    best_name = entry.attribute("name").value();
  }
  SourceText source{name, "workbook, sheet " + in_quotes(best_name), std::move(best.text)};
  if (with_numbers > 1) {
    source.warning =
        fmt::format("{}: {} sheets hold numbers, and only {} is read. Save the others as files of their own.", name,
                    with_numbers, in_quotes(best_name));
  }
  return source;
}

}  // namespace manysuns
