#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "pages/report/html.h"

namespace manysuns {

enum class Stroke : std::uint8_t { kLine, kDashed, kDots, kLineAndDots, kBars };

struct PlotPoint {
  double x = 0;
  double y = 0;
  /// Half the length of an error bar, or half the width of a histogram's bar.
  double sigma = 0;
};

struct Series {
  /// For the legend. Empty keeps it out.
  std::string name;
  std::string colour;
  Stroke stroke = Stroke::kLine;
  std::vector<PlotPoint> points;
};

struct Tick {
  double at = 0;
  std::string text;
};

struct Axis {
  std::string title;
  /// Where empty, the points decide.
  std::optional<double> low;
  std::optional<double> high;
  /// Where empty, round numbers.
  std::vector<Tick> ticks;
  /// Of a horizontal axis: texts along the top of the picture.
  std::vector<Tick> captions;
};

inline constexpr const char* kBlue = "#1f5fa8";
inline constexpr const char* kOrange = "#d9730d";
inline constexpr const char* kRed = "#b3261e";
inline constexpr const char* kGrey = "#8a93a0";

/// From dark blue at 0 to orange at 1.
std::string shade(double fraction);

/// An SVG chart with its legend. It needs no script, so it prints as vectors and works wherever a page is opened.
Html plot(const Axis& x, const Axis& y, const std::vector<Series>& all, int width = 560, int height = 290);

}  // namespace manysuns
