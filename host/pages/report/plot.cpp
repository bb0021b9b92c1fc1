#include "pages/report/plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace manysuns {
namespace {

constexpr int kLeftMargin = 62;
constexpr int kBottomMargin = 36;
constexpr int kOtherMargins = 10;

/// Maps values to pixels.
class Scale {
 public:
  Scale(const Axis& axis, const std::vector<Series>& all, double PlotPoint::* coordinate, double from_px, double to_px)
      : ticks_(axis.ticks), from_px_(from_px), to_px_(to_px) {
    for (const Series& series : all) {
      for (const PlotPoint& point : series.points) {
        low_ = std::fmin(low_, point.*coordinate);
        high_ = std::fmax(high_, point.*coordinate);
      }
    }
    if (!std::isfinite(high_ - low_)) low_ = high_ = 0;
    const double margin = std::max({0.05 * (high_ - low_), 1e-4 * std::abs(high_), 1e-12});
    low_ = axis.low.value_or(low_ - margin);
    high_ = axis.high.value_or(high_ + margin);
    if (!(high_ > low_)) high_ = low_ + std::max(std::abs(low_), 1.0);
  }

  /// Far outside, a line is cut off anyway, and the clamp keeps the numbers short.
  [[nodiscard]] double px(double value) const {
    return from_px_ + (to_px_ - from_px_) * std::clamp((value - low_) / (high_ - low_), -20.0, 20.0);
  }

  /// At multiples of 1, 2 or 5 times a power of ten.
  template <class Visitor>
  void for_each_tick(Visitor visit) const {
    for (const Tick& tick : ticks_) visit(px(tick.at), Html(tick.text).markup());
    if (!ticks_.empty()) return;
    const double rough = (high_ - low_) / 6;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough > 5 * decade ? 10 : (rough > 2 * decade ? 5 : 2));
    const int decimals = std::max(0, static_cast<int>(-std::floor(std::log10(step) + 1e-9)));
    const double first = std::ceil(low_ / step);
    for (int tick = 0; tick < 12 && (first + tick) * step <= high_; ++tick) {
      const double value = (first + tick) * step;
      visit(px(value), decimals > 6 ? fmt::format("{:.4g}", value) : fmt::format("{:.{}f}", value + 0.0, decimals));
    }
  }

 private:
  const std::vector<Tick>& ticks_;
  double from_px_;
  double to_px_;
  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
};

std::string draw_bars(const Series& series, const Scale& x, const Scale& y) {
  std::string path;
  for (const PlotPoint& point : series.points) {
    path += fmt::format("M{:.1f} {:.1f}V{:.1f}H{:.1f}V{:.1f}Z", x.px(point.x - point.sigma) + 0.5, y.px(0),
                        y.px(point.y), x.px(point.x + point.sigma) - 0.5, y.px(0));
  }
  return fmt::format(R"(<path d="{}" fill="{}"/>)", path, series.colour);
}

std::string draw(const Series& series, const Scale& x, const Scale& y) {
  if (series.stroke == Stroke::kBars) return draw_bars(series, x, y);
  constexpr std::size_t kMostPoints = 1500;
  std::string line;
  std::string dots;
  std::string bars;
  for (std::size_t i = 0; i < series.points.size(); i += 1 + series.points.size() / kMostPoints) {
    const PlotPoint& point = series.points[i];
    if (!std::isfinite(point.x + point.y + point.sigma)) continue;
    const std::string place = fmt::format("{:.1f} {:.1f}", x.px(point.x), y.px(point.y));
    line += (line.empty() ? "M" : "L") + place;
    dots += "M" + place + "h0";
    if (point.sigma > 0)
      bars +=
          fmt::format("M{:.1f} {:.1f}V{:.1f}", x.px(point.x), y.px(point.y - point.sigma), y.px(point.y + point.sigma));
  }
  std::string svg = fmt::format(R"(<g stroke="{}" fill="none" stroke-linecap="round">)", series.colour);
  if (!bars.empty()) svg += fmt::format(R"(<path d="{}" opacity="0.5"/>)", bars);
  if (series.stroke != Stroke::kDots) {
    svg += fmt::format(R"(<path d="{}" stroke-width="1.4"{}/>)", line,
                       series.stroke == Stroke::kDashed ? R"( stroke-dasharray="5 4")" : "");
  }
  if (series.stroke == Stroke::kDots || series.stroke == Stroke::kLineAndDots) {
    svg += fmt::format(R"(<path d="{}" stroke-width="{}"/>)", dots,
                       series.stroke == Stroke::kDots && series.points.size() < 100 ? 6 : 3.5);
  }
  return svg + "</g>";
}

}  // namespace

std::string shade(double fraction) {
  const auto mix = [&](int from, int to) { return std::lround(std::lerp(from, to, std::clamp(fraction, 0.0, 1.0))); };
  return fmt::format("#{:02x}{:02x}{:02x}", mix(0x14, 0xF0), mix(0x3C, 0x8C), mix(0x96, 0x0A));
}

Html plot(const Axis& x, const Axis& y, const std::vector<Series>& all, int width, int height) {
  const int right = width - kOtherMargins;
  const int bottom = height - kBottomMargin;
  const Scale across(x, all, &PlotPoint::x, kLeftMargin, right);
  const Scale up(y, all, &PlotPoint::y, bottom, kOtherMargins);
  std::string svg = fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">)", width, height,
                                Html(y.title + " against " + x.title).markup());
  across.for_each_tick([&](double at, const std::string& label) {
    svg += fmt::format(
        R"(<path d="M{0:.1f} {1}V{2}" stroke="#e6e9ed"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>)", at,
        kOtherMargins, bottom, bottom + 14, label);
  });
  up.for_each_tick([&](double at, const std::string& label) {
    svg += fmt::format(
        R"(<path d="M{1} {0:.1f}H{2}" stroke="#e6e9ed"/><text x="{3}" y="{0:.1f}" dy="4" text-anchor="end">{4}</text>)",
        at, kLeftMargin, right, kLeftMargin - 5, label);
  });
  svg += fmt::format(
      R"svg(<text x="{}" y="{}" text-anchor="middle">{}</text><text transform="translate(11 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
      (kLeftMargin + right) / 2, height - 4, Html(x.title).markup(), bottom / 2, Html(y.title).markup());
  // An inner picture cuts off what lies outside the axes.
  svg += fmt::format(R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}" style="width:{2}px">)",
                     kLeftMargin, kOtherMargins, right - kLeftMargin, bottom - kOtherMargins);
  Html legend;
  for (const Series& series : all) {
    svg += draw(series, across, up);
    if (series.name.empty() || series.points.empty()) continue;
    constexpr std::array kMarks{"━ ", "╌ ", "● ", "━ ", "■ "};
    const char* mark = kMarks.at(static_cast<std::size_t>(series.stroke));
    legend += element("span", element(fmt::format(R"(b style="color:{}")", series.colour), mark) + series.name);
  }
  for (const Tick& caption : x.captions) {
    svg += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)", across.px(caption.at),
                       kOtherMargins + 11, Html(caption.text).markup());
  }
  return Html::trusted(svg + "</svg></svg>") + element("div class=legend", legend);
}

}  // namespace manysuns
