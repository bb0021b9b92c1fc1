// A model cell, to be written in any layout and read back.
#pragma once

#include <fmt/format.h>

#include <functional>
#include <string>
#include <vector>

#include "files/curves/column_reading.h"
#include "files/reading.h"
#include "tests/common/helpers.h"
#include "tests/common/model_cell.h"

namespace manysuns::test {

/// Of 4 cm².
inline constexpr ModelCell kSmallCell{
    .photocurrent_a = 0.15, .i01_a = 1e-12, .rp_ohm = 2000, .nondistributed_ohm = 0.2};

/// With so much more current, and a Voc that is higher by `shift_v`.
inline ModelCell small_cell(double gain, double shift_v = 0) {
  ModelCell cell = kSmallCell;
  cell.photocurrent_a *= gain;
  cell.i01_a *= gain * std::exp(-shift_v / cell.thermal_v());
  return cell;
}

/// A line for each point. `format` has {v}, {mv}, {i}, {ma}, {j} in mA/cm², {p} and {n}; and {i1}, {v1}, {j1}, {i2} and
/// so on for further curves.
inline std::string lines_of(const std::vector<Curve>& curves, const std::string& format) {
  std::string text;
  for (std::size_t n = 0; n < curves.front().voltage_v.size(); ++n) {
    std::string line = format;
    const auto put = [&](const std::string& name, double value) {
      const std::string field = "{" + name + "}";
      for (std::size_t at = 0; (at = line.find(field)) != std::string::npos;)
        line.replace(at, field.size(), fmt::format("{:.7g}", value));
    };
    put("n", static_cast<double>(n + 1));
    for (std::size_t k = 0; k < curves.size(); ++k) {
      const std::string index = k == 0 ? "" : std::to_string(k);
      const double voltage_v = curves[k].voltage_v[n];
      const double current_a = curves[k].current_a[n];
      put("v" + index, voltage_v);
      put("mv" + index, 1e3 * voltage_v);
      put("i" + index, current_a);
      put("ma" + index, 1e3 * current_a);
      put("j" + index, -250 * current_a);
      put("p" + index, voltage_v * current_a);
    }
    text += line + '\n';
  }
  return text;
}

inline Curve small_curve(double suns = 1, const ModelCell& cell = kSmallCell) { return cell.curve(suns, 90); }
inline std::string lines_of(const std::string& format, double suns = 1, const ModelCell& cell = kSmallCell) {
  return lines_of({small_curve(suns, cell)}, format);
}

inline Curve backwards(Curve curve) {
  std::ranges::reverse(curve.voltage_v);
  std::ranges::reverse(curve.current_a);
  return curve;
}

/// At evenly spaced voltages, as curves side by side share them.
inline Curve on_grid(const ModelCell& cell, double suns = 1) {
  Curve curve;
  for (int step = -2; step <= 70; ++step) {
    const double voltage_v = 0.01 * step;
    double low_v = -1;
    double high_v = 1;
    for (int round = 0; round < 50; ++round) {
      const double middle_v = (low_v + high_v) / 2;
      const double current_a = suns * cell.photocurrent_a - cell.junction_a(middle_v);
      (middle_v - current_a * cell.nondistributed_ohm < voltage_v ? low_v : high_v) = middle_v;
    }
    curve.voltage_v.push_back(voltage_v);
    curve.current_a.push_back(suns * cell.photocurrent_a - cell.junction_a(low_v));
  }
  return curve;
}

/// ci/fuzz takes the layouts for its seeds, from the folder that MANYSUNS_KEEP_LAYOUTS names.
inline tables::SourceText source_of(const std::string& bytes, const std::string& sheet = {}) {
  const char* folder = secure_getenv("MANYSUNS_KEEP_LAYOUTS");
  if (folder != nullptr) write_file(fmt::format("{}/layout-{:x}", folder, std::hash<std::string>()(bytes)), bytes);
  return tables::source_from_bytes(bytes, "cell.txt", sheet);
}

inline Reading read_texts(const std::vector<std::string>& files, const ReadOptions& options = {}) {
  return read_device(
      files.size(), [&](std::size_t index) { return source_of(files[index], options.layout.sheet); }, options);
}

inline std::string refusal_of(const std::string& text, const ReadOptions& options = {}) {
  return error_of([&] { read_texts({text}, options); });
}

inline std::vector<std::string> codes_of(const Reading& reading) {
  std::vector<std::string> codes;
  codes.reserve(reading.diagnostics.size());
  for (const Diagnostic& diagnostic : reading.diagnostics) codes.emplace_back(diagnostic.code);
  return codes;
}

inline Doubt doubt_of(const Reading& reading) {
  Doubt doubt = Doubt::kNothing;
  for (const Diagnostic& diagnostic : reading.diagnostics) doubt = doubt | diagnostic.in_doubt;
  return doubt;
}

inline std::string sample(const std::string& name) { return source_path("tests/formats/samples/" + name); }

inline void expect_cell(const Reading& reading, const ModelCell& cell = kSmallCell) {
  const IvPoints iv = analyze(reading.measurement).iv;
  EXPECT_LT(percent_off(iv.isc_a, cell.photocurrent_a), 0.03);
  EXPECT_LT(percent_off(iv.voc_v, cell.voc_v()), 0.03);
  EXPECT_LT(percent_off(iv.pmp_w, cell.peak().pmp_w), 0.05);
}

/// Returns the reading, for what else it says.
inline Reading expect_small_cell(const std::string& text, const ReadOptions& options = {}) {
  SCOPED_TRACE(text.substr(0, 400));
  Reading reading;
  EXPECT_EQ(error_of([&] { reading = read_texts({text}, options); }), "(no error)");
  if (!reading.notes.empty()) expect_cell(reading);
  return reading;
}

inline void expect_rs(const Reading& reading) {
  EXPECT_LT(percent_off(analyze(reading.measurement).turek.rs_mpp_ohm, kSmallCell.nondistributed_ohm), 1);
}

/// Of Voc against the light, from 4 suns down. In `format`, {v} is Voc, {i} is Isc and {v1} is the suns.
inline std::string series_of(const std::string& format, double shift_v = 0) {
  Curve points;
  Curve suns;
  for (int step = 0; step < 50; ++step) {
    suns.voltage_v.push_back(4 * std::pow(0.89, step));
    points.voltage_v.push_back(kSmallCell.voc_v(suns.voltage_v.back()) + shift_v);
    points.current_a.push_back(suns.voltage_v.back() * kSmallCell.photocurrent_a / (1 + 0.2 / 2000));
  }
  suns.current_a = suns.voltage_v;
  return lines_of({points, suns}, format);
}

}  // namespace manysuns::test
