#include <zlib.h>

#include "sources/flash/software_kernel.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

/// A station in whole numbers, so that it is the same on every machine. Its LEDs sag, and it is slow enough for
/// the checks to flag some points.
struct WholeStation {
  fabric::AdcBeat operator()(const fabric::DacBeat& beat) {
    const int drive = beat.led[0];
    light += (drive * 8 / 5 - drive / 256 * drive / 6000 - light) / 3;
    const int asked = beat.load / 4;
    if (beat.load_mode == fabric::kLoadVoltage) wide_voltage += (asked - wide_voltage) / 12;
    current +=
        ((beat.load_mode == fabric::kLoadCurrent ? asked : light * 4 / 5 - std::max(wide_voltage - 5200, 0) * 150) -
         current) /
        4;
    return {++clock, 16 * std::max(wide_voltage, -8000), wide_voltage, current, light, 2500, 1, 1};
  }
  std::uint64_t clock = 0;
  int light = 0;
  int wide_voltage = 0;
  int current = 0;
};

// The checksums are those that the sources of release 0.1.0 give.
TEST(FirstRelease, ItsFilesGiveTheSameTableAndTheSameRecord) {
  const std::string folder = source_path("tests/releases/0.1.0/");
  const StationSettings station = read_station(SettingsText::from_file(folder + "station.toml"));
  const Launch launch =
      make_launch(compile_program(SettingsText::from_file(folder + "program.toml"), station), station);
  EXPECT_EQ(crc32_z(0, reinterpret_cast<const Bytef*>(launch.table.data()), 4 * launch.table.size()), 0x92A08745U);
  Capture capture;
  SoftwareKernel().flash(launch, WholeStation(), capture);
  EXPECT_EQ(capture.words[capture.word_count - 1], 0x326C8C74U);
  EXPECT_THAT(write_station(station), StartsWith("format = 1\n"));
}

}  // namespace
}  // namespace manysuns::test
