#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kernels/flash_protocol.h"
#include "manysuns/options.h"
#include "sources/flash/station.h"
#include "support/settings.h"

namespace manysuns {

/// Format 2 adds `thickness_um` and `precharge_ms`.
inline constexpr int kProgramFormat = 2;

/// A ramp's current overshoots its stop, so a stop keeps within this part of the station's limit.
inline constexpr double kStopShare = 0.85;

/// What a program knows of the cells that it is for: the values of their data sheet.
struct NominalCell {
  double area_cm2 = 0;
  double isc_a = 0;
  StcOptions stc;
  std::optional<double> thickness_um;
};

/// A flash program, compiled for one station.
struct Program {
  std::string name;
  NominalCell cell;
  std::vector<fabric::Step> steps;
  /// The intensity that each step asks for.
  std::vector<double> step_suns;
  /// Empty for a station whose response is not known, so that the first release's bitstreams play it too.
  std::optional<fabric::Tuning> tuning;

  /// With no ramp ending early.
  [[nodiscard]] std::uint32_t longest_samples() const;
  [[nodiscard]] std::uint32_t longest_lit_samples() const;
};

/// Throws, naming each line at fault, where the file has mistakes or asks for more than the station allows.
Program compile_program(const SettingsText& text, const StationSettings& station);

/// What the kernel is started with.
struct Launch {
  std::vector<std::uint32_t> table;
  fabric::Registers registers{};
  std::uint32_t longest_samples = 0;
  std::uint32_t longest_lit_samples = 0;
};

Launch make_launch(const Program& program, const StationSettings& station);

}  // namespace manysuns
