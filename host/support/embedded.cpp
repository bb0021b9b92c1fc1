#include "support/embedded.h"

#include <array>

namespace manysuns {
namespace {

struct Entry {
  std::string_view name;
  std::string_view content;
};

}  // namespace

std::optional<std::string_view> embedded_file(std::string_view name) {
  static const std::array entries{
#include "embedded_files.inc"
  };
  for (const Entry& entry : entries) {
    if (entry.name == name) return entry.content;
  }
  return std::nullopt;
}

}  // namespace manysuns
