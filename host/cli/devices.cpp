#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/console.h"
#include "sources/card/card.h"
#include "support/text.h"

namespace manysuns {

void add_devices(Command& program) {
  program.add("devices", "List the devices that a station can run on").action = [] {
    print("--device twin           the simulated station\n");
    print("--device model          a station model of your own, with --model LIBRARY\n");
    const CardList cards = list_cards();
    for (std::size_t index = 0; index < cards.names.size(); ++index) {
      print(fmt::format("--device xrt --card {:<3} {}\n", index, printable(cards.names[index])));
    }
    if (cards.names.empty()) print(fmt::format("No FPGA card: {}.\n", cards.absence));
  };
}

}  // namespace manysuns
