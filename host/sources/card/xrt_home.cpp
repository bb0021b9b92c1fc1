#include "sources/card/xrt_home.h"

#include <cstdlib>
#include <filesystem>

namespace manysuns {

void find_xrt_home() {
  std::error_code ignored;
  const auto beside_program = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const auto& home : {beside_program / "xrt", beside_program.parent_path() / "lib/manysuns/xrt"}) {
    if (!std::filesystem::is_directory(home / "lib", ignored)) continue;
    setenv("XILINX_XRT", home.c_str(), /*replace=*/0);  // NOLINT(concurrency-mt-unsafe): there is one thread.
  }
}

}  // namespace manysuns
