// Counts this program's calls of operator new, to show that a cell's way through the analysis makes none.
#include <atomic>
#include <cstdlib>
#include <new>

#include "line/handover.h"
#include "sources/flash/measurement_checks.h"
#include "tests/common/helpers.h"
#include "tests/common/twin_station.h"

#ifndef __SANITIZE_ADDRESS__
namespace {
std::atomic<long> allocations = 0;
}

void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* memory = std::malloc(bytes + 1)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }

namespace manysuns::test {
namespace {

TEST(Allocations, NoneFromTheRecordToTheLastMethodOnceTheWorkspaceHasGrown) {
  TwinStation station({.cell_type = "topcon", .defect_rate = 0.3});
  std::vector<Capture> captures(12);
  for (Capture& capture : captures) station.device.flash(capture);
  const manysuns::Setup& setup = station.setup;
  Analyzer analyzer({.stc = setup.program.cell.stc});
  Measurement measurement;
  Analysis analysis;
  Handover<Capture*> queue(1);
  const auto count_for_all = [&] {
    RecordChecker checker(setup.program);
    const long before = allocations;
    for (Capture& capture : captures) {
      if (checker.check(capture)) return -1L;
      queue.push(&capture);
      const Record record(queue.pop()->words);
      decode_record(record, setup.program, setup.station, measurement);
      if (check_measurement(record, measurement.flash, setup.program, setup.station)) return -1L;
      analyzer.analyze(measurement, analysis);
    }
    return allocations - before;
  };
  EXPECT_GT(count_for_all(), 0);
  EXPECT_EQ(count_for_all(), 0);
}

}  // namespace
}  // namespace manysuns::test
#endif
