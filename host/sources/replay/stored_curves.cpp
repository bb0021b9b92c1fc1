#include "sources/replay/stored_curves.h"

#include <array>
#include <bit>

#include "support/error.h"

namespace manysuns {
namespace {

constexpr std::uint32_t kCurvesMagic = 0x5643534D;  // "MSCV"
/// Version 2 adds the count of junctions. A single junction is written as version 1, which older releases can read.
constexpr std::uint32_t kCurvesVersion = 2;

using WordPair = std::array<std::uint32_t, 2>;

struct CurvesWriter {
  void number(double value) {
    const auto pair = std::bit_cast<WordPair>(value);
    words.insert(words.end(), pair.begin(), pair.end());
  }
  std::size_t count(std::size_t size) {
    number(static_cast<double>(size));
    return size;
  }

  std::vector<std::uint32_t> words;
};

struct CurvesReader {
  void number(double& value) {
    if (words.size() < 2) fail("the stored curves are cut short");
    value = std::bit_cast<double>(WordPair{words[0], words[1]});
    words = words.subspan(2);
  }
  std::size_t count(std::size_t /*size*/) {
    double size = 0;
    number(size);
    if (!(size >= 0 && size <= static_cast<double>(words.size() + kMostCells))) fail("the stored curves are damaged");
    return static_cast<std::size_t>(size);
  }

  /// The largest count that no list follows.
  static constexpr std::size_t kMostCells = 100'000;
  std::span<const std::uint32_t> words;
};

/// The one description of the format, for both directions.
template <class Tape>
void transfer(Tape& tape, std::uint32_t version, StoredFlash& curves) {
  const auto maybe = [&](std::optional<double>& value) {
    if (tape.count(value ? 1 : 0) != 0) tape.number(value ? *value : value.emplace());
  };
  const auto each = [&](auto& items, const auto& visit) {
    items.resize(tape.count(items.size()));
    for (auto& item : items) visit(item);
  };
  const auto lists = [&](auto&... all) { (each(all, [&](double& value) { tape.number(value); }), ...); };
  Measurement& device = curves.measurement;
  tape.number(curves.stc.alpha_per_k);
  tape.number(curves.stc.epsilon_v);
  maybe(device.area_cm2);
  maybe(device.temperature_c);
  device.cells_in_series = static_cast<int>(tape.count(device.cells_in_series));
  each(device.curves, [&](Curve& curve) {
    maybe(curve.suns);
    tape.number(curve.external_ohm);
    lists(curve.voltage_v, curve.current_a);
  });
  each(device.open_circuit, [&](OpenCircuitSeries& series) { lists(series.voc_v, series.isc_a, series.suns); });
  each(device.short_circuit, [&](ShortCircuitPoint& point) {
    tape.number(point.suns);
    tape.number(point.isc_a);
  });
  Flash& flash = device.flash;
  lists(flash.time_s, flash.suns, flash.monitor_suns, flash.voltage_v, flash.current_a);
  maybe(device.thickness_um);
  if (version >= 2) device.junctions = static_cast<int>(tape.count(device.junctions));
}

}  // namespace

std::vector<std::uint32_t> curves_record(StoredFlash curves) {
  const std::uint32_t version = curves.measurement.junctions == 1 ? 1 : kCurvesVersion;
  CurvesWriter writer{{kCurvesMagic, version}};
  transfer(writer, version, curves);
  return std::move(writer.words);
}

bool is_curves_record(std::span<const std::uint32_t> words) { return words.size() >= 2 && words[0] == kCurvesMagic; }

StoredFlash read_curves_record(std::span<const std::uint32_t> words) {
  if (words[1] > kCurvesVersion) fail("the stored curves are of format {}, from a newer release", words[1]);
  CurvesReader reader{words.subspan(2)};
  StoredFlash curves;
  transfer(reader, words[1], curves);
  return curves;
}

}  // namespace manysuns
