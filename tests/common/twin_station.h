#pragma once

#include "results/result_json.h"
#include "sources/twin/twin_device.h"
#include "tests/common/evaluator.h"

namespace manysuns::test {

inline SettingsText default_program(const std::string& cell_type) {
  return SettingsText::built_in("programs/" + cell_type + ".toml");
}

/// The twin with the line's own checks and analysis, on the calling thread.
struct TwinStation {
  explicit TwinStation(const twin::FeedOptions& feed) : TwinStation(feed, default_program(feed.cell_type)) {}
  TwinStation(const twin::FeedOptions& feed, const SettingsText& program,
              const SettingsText& station = SettingsText::built_in("stations/twin.toml"))
      : setup(station, program), device(feed), checker(setup.program), evaluator(setup) {
    device.load(make_launch(setup.program, setup.station));
  }

  /// The details of the next cell's result.
  Json next() {
    device.flash(capture);
    return details_json(evaluator.evaluate(capture, checker.check(capture)));
  }

  Setup setup;
  twin::TwinDevice device;
  RecordChecker checker;
  Evaluator evaluator;
  Capture capture;
};

}  // namespace manysuns::test
