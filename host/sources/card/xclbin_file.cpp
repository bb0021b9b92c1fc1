#include "sources/card/xclbin_file.h"

#include <fmt/format.h>

#include <cstring>
#include <vector>

#include "kernels/flash_protocol.h"
#include "support/error.h"
#include "support/files.h"

namespace manysuns {
namespace {

constexpr std::size_t kMostXclbinBytes = std::size_t{1} << 30U;

/// XRT follows the offsets in an xclbin without checking them against its length.
bool is_whole_xclbin(const std::string& bytes) {
  axlf top{};
  if (bytes.size() < sizeof top || !bytes.starts_with("xclbin2")) return false;
  std::memcpy(&top, bytes.data(), sizeof top);
  if (top.m_header.m_length > bytes.size()) return false;
  for (std::size_t i = 0; i < top.m_header.m_numSections; ++i) {
    axlf_section_header section{};
    const std::size_t at = offsetof(axlf, m_sections) + (i * sizeof section);
    if (at + sizeof section > bytes.size()) return false;
    std::memcpy(&section, &bytes[at], sizeof section);
    if (section.m_sectionOffset > bytes.size() || section.m_sectionSize > bytes.size() - section.m_sectionOffset)
      return false;
  }
  return true;
}

/// Release 0.1.0 called the buffers `table` and `record`. Those are keywords in the fabric, so Vitis may add "_r".
std::string current_name(const std::string& name) {
  if (name == "table" || name == "table_r") return "flash_table";
  if (name == "record" || name == "record_r") return "flash_record";
  return name;
}

/// XRT checks a kernel's name, but passes arguments of any count and size.
void check_signature(const xrt::xclbin& xclbin, const std::string& path) {
  const std::string wanted =
      "flash_table:8, flash_record:8, step_count:4, pulse_limit_samples:4, current_limit:4, forward_limit:4, "
      "reverse_limit:4, adc, dac";
  std::vector<std::string> names;
  for (const xrt::xclbin::kernel& kernel : xclbin.get_kernels()) {
    names.push_back(kernel.get_name());
    if (kernel.get_name() != kernel_name()) continue;
    std::vector<std::string> arguments;
    for (const xrt::xclbin::arg& argument : kernel.get_args()) {
      const bool stream = argument.get_host_type().find("stream") != std::string::npos;
      const std::string name = current_name(argument.get_name());
      arguments.push_back(stream ? name : fmt::format("{}:{}", name, argument.get_size()));
    }
    const std::string found = fmt::format("{}", fmt::join(arguments, ", "));
    if (found == wanted) return;
    fail("{}: kernel {} takes ({}), and this program passes ({}). Build both from one release", path, kernel_name(),
         found, wanted);
  }
  fail("{}: it has no kernel {}, only: {}. Build the bitstream from this release; see bitstreams/README.md", path,
       kernel_name(), fmt::join(names, ", "));
}

}  // namespace

std::string kernel_name() { return fmt::format("flash_v{}", fabric::kProtocolVersion); }

xrt::xclbin read_xclbin(const std::string& path) {
  const std::string bytes = read_file(path, kMostXclbinBytes);
  if (!is_whole_xclbin(bytes))
    fail("{}: this is no xclbin, or it is cut short. bitstreams/README.md tells how to build one", path);
  const xrt::xclbin xclbin(std::vector<char>(bytes.begin(), bytes.end()));
  check_signature(xclbin, path);
  return xclbin;
}

// The new names and the tuning came in the same release.
bool takes_tuning(const xrt::xclbin& xclbin) {
  const std::string name = xclbin.get_kernel(kernel_name()).get_arg(0).get_name();
  return current_name(name) == name;
}

}  // namespace manysuns
