// However a known file is cut, rescaled or reordered, a poor cell never looks good with values that are not in doubt.
#include <random>

#include "tests/formats/written_cell.h"

namespace manysuns::test {
namespace {

struct KnownFile {
  std::string header;
  /// Takes the voltage and the current.
  std::string row;
  /// What the file's numbers are, over volts and amperes.
  double voltage_scale = 1;
  double current_scale = 1;
};

/// It passes with 99 % of the sound cell's fill factor and power, or more.
bool passes(const std::string& text, bool scale_is_known) {
  static const IvPoints sound = analyze(kSmallCell.family({1})).iv;
  Reading reading;
  try {
    reading = read_texts({text});
  } catch (const Error&) {
    return false;
  }
  // A watcher of a folder holds a guessed unit against the files before.
  if (!scale_is_known && (reading.guessed.current || reading.guessed.voltage)) return false;
  const IvPoints iv = analyze(reading.measurement).iv;
  return !overlap(doubt_of(reading), Doubt::kIsc | Doubt::kVoc | Doubt::kPower) && iv.ff > 0.99 * sound.ff.value() &&
         iv.pmp_w > 0.99 * sound.pmp_w.value();
}

std::vector<std::string> rows_of(const KnownFile& file, const Curve& curve) {
  std::vector<std::string> rows;
  rows.reserve(curve.voltage_v.size());
  for (std::size_t i = 0; i < curve.voltage_v.size(); ++i) {
    rows.push_back(fmt::format(fmt::runtime(file.row), curve.voltage_v[i] * file.voltage_scale,
                               curve.current_a[i] * file.current_scale));
  }
  return rows;
}

const std::vector<KnownFile>& known_files() {
  static const std::vector<KnownFile> files{{"U,I\n", "{:.6f},{:.6f}\n"},
                                            {"", "{:.6g} {:.6g}\n", 1, -1},
                                            {"U [mV];I [mA]\r\n", "{:.1f};{:.2f}\r\n", 1e3, 1e3},
                                            {"# area_cm2: 4\n# suns: 1\nvoltage_v\tcurrent_a\n", "{:.5e}\t{:.5e}\n"},
                                            {"I (A),V (V)\n", "{1:.5f},{0:.4f}\n", 1, -1},
                                            {"# area_cm2: 4\nV,J (mA/cm2)\n", "{},{}\n", 1, 250}};
  return files;
}

std::vector<ModelCell> poor_cells() {
  std::vector cells(3, kSmallCell);
  cells[0].nondistributed_ohm = 0.35;
  cells[1].rp_ohm = 80;
  cells[2].photocurrent_a *= 0.95;
  return cells;
}

TEST(DamagedFiles, TheSoundCellPassesInEachLayoutWithOrWithoutItsLastLineBreak) {
  for (const KnownFile& file : known_files()) {
    for (int points = 60; points < 100; ++points) {
      const Curve curve = kSmallCell.curve(1, points);
      std::string text =
          fmt::format("{}{}", file.header, fmt::join(rows_of(file, points % 2 == 0 ? curve : backwards(curve)), ""));
      EXPECT_TRUE(passes(text, true)) << file.row;
      EXPECT_TRUE(passes(text.erase(text.find_last_not_of("\r\n") + 1), true)) << text.substr(text.size() - 80);
    }
  }
}

TEST(DamagedFiles, NoCutPassesAPoorCell) {
  for (const KnownFile& file : known_files()) {
    for (const ModelCell& cell : poor_cells()) {
      const Curve curve = cell.curve(1, 30);
      for (const Curve& written : {curve, backwards(curve)}) {
        const std::string text = fmt::format("{}{}", file.header, fmt::join(rows_of(file, written), ""));
        for (std::size_t size = text.size() / 2; size <= text.size(); ++size)
          ASSERT_FALSE(passes(text.substr(0, size), true)) << text.substr(0, size);
      }
    }
  }
}

TEST(DamagedFiles, NoMixOfCuttingRescalingAndReorderingPassesAPoorCell) {
  std::mt19937 random(26);
  const auto below = [&](std::size_t count) { return random() % count; };
  for (int trial = 0; trial < 1500; ++trial) {
    KnownFile file = known_files()[below(known_files().size())];
    const bool rescaled = below(3) == 0;
    // The unit can change unseen only where the file names none.
    const bool names_units = file.header != "U,I\n" && !file.header.empty();
    if (rescaled && !names_units)
      (below(2) == 0 ? file.voltage_scale : file.current_scale) *= std::array{1e-3, 3.03, 1e3}.at(below(3));
    if (rescaled && names_units && file.header.starts_with("# area_cm2: 4\n# suns")) file.current_scale *= 1e3;
    std::vector<std::string> rows = rows_of(file, poor_cells()[below(3)].curve(1, 30 + static_cast<int>(below(120))));
    const auto middle = rows.begin() + static_cast<std::ptrdiff_t>(below(rows.size()));
    const std::size_t order = below(4);
    if (order == 1) std::ranges::reverse(rows);
    if (order == 2) std::ranges::rotate(rows, middle);
    if (order == 3) std::ranges::shuffle(rows, random);
    std::string text = fmt::format("{}{}", file.header, fmt::join(rows, ""));
    if (below(4) > 0) text.resize(text.size() - below(text.size() / 2));
    ASSERT_FALSE(passes(text, !rescaled)) << "trial " << trial << '\n' << text;
  }
}

}  // namespace
}  // namespace manysuns::test
