// FPGA cards, through XRT. In a build without XRT these functions say so.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sources/flash/device.h"

namespace manysuns {

struct CardOptions {
  /// An index, or a PCIe address such as 0000:03:00.1.
  std::string card = "0";
  /// Where empty, the variable MANYSUNS_XCLBIN names it.
  std::string xclbin;
  /// How long past its planned end a flash may take.
  double timeout_ms = 2000;
};

/// Loads the bitstream and checks its kernel. Throws, saying what to do, where there is no card or no bitstream.
std::unique_ptr<Device> open_card(const CardOptions& options);

struct CardList {
  /// By index.
  std::vector<std::string> names;
  /// Why there is none.
  std::string absence;
};

CardList list_cards();

}  // namespace manysuns
