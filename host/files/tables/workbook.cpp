#include "files/tables/workbook.h"

#include <fmt/format.h>
#include <pugixml.hpp>
#include <zip.h>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "files/tables/advice.h"
#include "files/tables/bounds.h"
#include "files/tables/cell_text.h"
#include "files/tables/fields.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns::tables {
namespace {

constexpr std::size_t kMostSheetRows = 1'048'576;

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
    // The space between two formatted runs is a run of its own.
    if (!whole || !document.load_buffer(xml.data(), xml.size(), pugi::parse_default | pugi::parse_ws_pcdata_single))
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
  return plain_cell_text(text);
}

/// For each style of a cell, whether it shows a fraction as a percentage.
std::vector<bool> percent_styles(pugi::xml_node styles) {
  // These two are built in.
  std::set<unsigned> formats{9, 10};
  for (const pugi::xml_node format : child(styles, "numFmts")) {
    if (shows_percent(format.attribute("formatCode").value())) formats.insert(format.attribute("numFmtId").as_uint());
  }
  std::vector<bool> percent;
  for (const pugi::xml_node style : child(styles, "cellXfs"))
    percent.push_back(formats.contains(style.attribute("numFmtId").as_uint()));
  return percent;
}

/// From 0, for a reference such as "AB12".
std::size_t column_of(std::string_view reference) {
  std::size_t column = 0;
  for (const char c : reference.substr(0, 4)) {
    if (c >= 'A' && c <= 'Z') column = 26 * column + (c - 'A' + 1);
  }
  return column - 1;
}

/// A part names the others that it uses in a list of its own, since their names in the archive are not fixed.
class Relationships {
 public:
  /// The empty name stands for the archive itself.
  Relationships(Archive& archive, const std::filesystem::path& part) : folder_(part.parent_path()) {
    archive.parse((folder_ / "_rels" / (part.filename().string() + ".rels")).string(), list_);
  }

  [[nodiscard]] std::string part_with_id(const char* id) const {
    return target_of(list_.document_element().find_child_by_attribute("Id", id));
  }
  /// By the last word of its type, which is the same in both editions of the standard.
  [[nodiscard]] std::string part_of_type(std::string_view ending, const std::string& usual_name) const {
    const pugi::xml_node link = list_.document_element().find_child(
        [&](pugi::xml_node node) { return std::string_view(node.attribute("Type").value()).ends_with(ending); });
    return link.empty() ? (folder_ / usual_name).string() : target_of(link);
  }

 private:
  [[nodiscard]] std::string target_of(pugi::xml_node link) const {
    std::string target = link.attribute("Target").value();
    std::ranges::replace(target, '\\', '/');
    return target.empty() ? target : (folder_ / target).lexically_normal().relative_path().string();
  }

  std::filesystem::path folder_;
  pugi::xml_document list_;
};

class SheetReader {
 public:
  SheetReader(Archive& archive, const Relationships& links, const std::string& name) : archive_(archive), name_(name) {
    pugi::xml_document shared;
    archive.parse(links.part_of_type("/sharedStrings", "sharedStrings.xml"), shared);
    for (const pugi::xml_node item : shared.document_element()) strings_.push_back(text_of(item));
    pugi::xml_document styles;
    archive.parse(links.part_of_type("/styles", "styles.xml"), styles);
    percent_styles_ = percent_styles(styles.document_element());
  }

  std::string read(const std::string& part) {
    pugi::xml_document document;
    archive_.parse(part, document);
    if (!part.empty() && !document.document_element()) fail("{}: its part {} is missing", name_, printable(part));
    above_.assign(kMostColumns, {});
    std::string text;
    std::size_t lines = 0;
    for (const pugi::xml_node row : child(document.document_element(), "sheetData")) {
      const std::size_t number = std::max<std::size_t>(row.attribute("r").as_uint(), lines + 1);
      if (number > kMostSheetRows) fail("{}: the sheet has more rows than a workbook can hold", name_);
      text.append(number - std::exchange(lines, number) - 1, '\n');
      append_row(row, text);
      text += '\n';
    }
    budget_ -= std::min(budget_, text.size());
    return text;
  }

 private:
  /// What stands above a cell in its column.
  struct Above {
    bool names_percent = false;
    bool number = false;
  };

  /// A cell that shows 80 % holds 0.8. That stays, unless its label has the unit %, under which 0.8 would be wrong.
  void heed_percent_format(pugi::xml_node cell, std::size_t column, bool labelled_beside, std::string& field) {
    Above& above = above_[column];
    double value = 0;
    if (read_field(field, '.', value) != FieldKind::kNumber) {
      if (names_percent(field) || (above.number && read_field(field, '.', value) == FieldKind::kText))
        above = {.names_percent = names_percent(field)};
      return;
    }
    above.number = true;
    const std::size_t style = cell.attribute("s").as_uint();
    if (style >= percent_styles_.size() || !percent_styles_[style]) return;
    if (above.names_percent || labelled_beside || text_of_cell(cell.next_sibling()) == "%")
      field = fmt::format("{:.15g}", 100 * value);
  }

  void append_row(pugi::xml_node row, std::string& text) {
    bool follows_percent = false;
    std::size_t column = 0;
    std::size_t next = 0;
    for (const pugi::xml_node cell : row) {
      const std::string_view reference = cell.attribute("r").value();
      const std::size_t own = reference.empty() ? next : column_of(reference);
      next = own + 1;
      std::string field = text_of_cell(cell);
      if (field.empty() || own < column) continue;
      if (own >= kMostColumns || text.size() > budget_)
        fail("{}: the sheet passes the limit of {} columns or {} bytes", name_, kMostColumns, kMostUnpackedBytes);
      heed_percent_format(cell, own, follows_percent, field);
      follows_percent = names_percent(field);
      text.append(own - std::exchange(column, own), '\t');
      text += field;
    }
  }

  [[nodiscard]] std::string text_of_cell(pugi::xml_node cell) const {
    const std::string_view type = cell.attribute("t").value();
    const pugi::xml_text value = child(cell, "v").text();
    if (type == "inlineStr") return text_of(child(cell, "is"));
    if (type == "str") return plain_cell_text(value.get());
    if (type != "s") return printable(value.get());
    if (value.empty()) return {};
    if (value.as_uint() >= strings_.size()) fail("{}: its list of texts is missing or cut short", name_);
    return strings_[value.as_uint()];
  }

  Archive& archive_;
  const std::string& name_;
  std::vector<std::string> strings_;
  std::vector<bool> percent_styles_;
  std::vector<Above> above_;
  std::size_t budget_ = kMostUnpackedBytes;
};

struct SheetEntry {
  std::string name;
  std::string part;
  bool hidden = false;
};

/// Numbers count the sheets that the user sees.
std::vector<SheetEntry> pick_sheets(std::vector<SheetEntry> all, const std::string& wanted, const std::string& name) {
  const auto named = std::ranges::find(all, to_lower(wanted), [](const SheetEntry& e) { return to_lower(e.name); });
  if (!wanted.empty() && named != all.end()) return {*named};
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const SheetEntry& entry : all) names.push_back(in_quotes(entry.name) + (entry.hidden ? " (hidden)" : ""));
  std::erase_if(all, [](const SheetEntry& entry) { return entry.hidden; });
  if (wanted.empty() && !all.empty()) return all;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (std::to_string(i + 1) == wanted) return {all[i]};
  }
  advise("{}: there is no sheet {}; {} takes one of: {}", name, wanted.empty() ? "to be seen" : in_quotes(wanted),
         option::kSheet, fmt::to_string(fmt::join(names, ", ")));
}

}  // namespace

std::vector<Sheet> read_workbook(std::string_view bytes, const std::string& name, const std::string& wanted) {
  Archive archive(bytes, name);
  const std::string main_part = Relationships(archive, "").part_of_type("/officeDocument", "xl/workbook.xml");
  pugi::xml_document workbook;
  if (!main_part.ends_with(".bin")) archive.parse(main_part, workbook);
  const pugi::xml_node list = child(workbook.document_element(), "sheets");
  if (list.empty()) fail("{}: this is a zip file, but no .xlsx workbook; save it as .xlsx or .csv", name);
  const Relationships links(archive, main_part);

  std::vector<SheetEntry> entries;
  for (const pugi::xml_node entry : list) {
    if (entries.size() == kMostSheets) fail("{}: it has more than the limit of {} sheets", name, kMostSheets);
    const char* id = entry.find_attribute([](pugi::xml_attribute own) { return is(own.name(), "id"); }).value();
    const std::string_view state = entry.attribute("state").value();
    entries.push_back(
        {entry.attribute("name").value(), links.part_with_id(id), state == "hidden" || state == "veryHidden"});
  }
  SheetReader reader(archive, links, name);
  std::vector<Sheet> sheets;
  for (SheetEntry& entry : pick_sheets(std::move(entries), wanted, name)) {
    std::string text = reader.read(entry.part);
    if (!trim(text).empty()) sheets.push_back({std::move(entry.name), std::move(text), true});
  }
  if (sheets.empty())
    advise("{}: it holds no rows of numbers; a hidden sheet is read only with {}", name, option::kSheet);
  return sheets;
}

}  // namespace manysuns::tables
