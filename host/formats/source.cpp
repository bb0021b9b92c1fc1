#include "formats/source.h"

#include "formats/table.h"
#include "formats/workbook.h"
#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns {

SourceText source_from_bytes(std::string bytes, const std::string& name) {
  if (bytes.starts_with("PK\x03\x04")) return workbook_as_text(bytes, name);
  if (bytes.starts_with("\xD0\xCF\x11\xE0"))
    fail("{}: this is an old or an encrypted workbook; save it as .xlsx or .csv", name);
  if (bytes.starts_with("\x1F\x8B"))
    fail("{}: this is compressed; unpack it, or pipe it in with zcat and the file name -", name);
  DecodedText decoded = decode_text(std::move(bytes), name);
  return {name, std::string(decoded.encoding), std::move(decoded.utf8)};
}

SourceText load_source(const std::string& path) {
  return source_from_bytes(read_file(path, kMostFileBytes), path == "-" ? "standard input" : path);
}

}  // namespace manysuns
