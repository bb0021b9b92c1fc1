#include "cli/commands.h"
#include "cli/console.h"
#include "cli/store_flags.h"
#include "pages/dashboard/lot_report.h"

namespace manysuns {

void add_report(Command& program) {
  static StoreFlags store;
  static std::string path;
  Command& command = program.add("report", "Write a printable report of a lot; the line may be running");
  command.required_text("FILE.html", path, "The report");
  store.add(command);
  command.examples = {"manysuns report L17.html --lot L17"};
  command.action = [] {
    const TitledBody report = lot_report(store.data, store.filter());
    write_page(path, page(report.title + " – manysuns", report.body));
    log("Wrote the report to " + path);
  };
}

}  // namespace manysuns
