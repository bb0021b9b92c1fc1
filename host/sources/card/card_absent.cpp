#include "sources/card/card.h"
#include "support/error.h"

namespace manysuns {

CardList list_cards() {
  return {.absence = "this manysuns was built without XRT. Install libxrt-dev and build it again"};
}

std::unique_ptr<Device> open_card(const CardOptions& /*options*/) { fail("no FPGA card: {}", list_cards().absence); }

}  // namespace manysuns
