// What the analysis takes in. Current is positive when the device delivers power.
#pragma once

#include <optional>
#include <vector>

namespace manysuns {

/// One steady-state curve. Its points may come in any order, and those that are not finite are left out.
struct Curve {
  /// 1 is 1000 W/m², and 0 or less is dark. Without it there is no efficiency, but still an Rs.
  std::optional<double> suns;
  /// A resistor that was put in series on purpose.
  double external_ohm = 0;
  std::vector<double> voltage_v;
  std::vector<double> current_a;
};

/// Open-circuit voltage against light. The light is given by `isc_a` or, where that is empty, by `suns`.
struct OpenCircuitSeries {
  std::vector<double> voc_v;
  std::vector<double> isc_a;
  std::vector<double> suns;
};

/// Short-circuit current against light, for Agarwal's method.
struct ShortCircuitPoint {
  double suns = 0;
  double isc_a = 0;
};

/// The samples of one flash in time order, before any correction for stored charge.
struct Flash {
  std::vector<double> time_s;
  /// The intensity that was asked for.
  std::vector<double> suns;
  /// The intensity that a light monitor saw. Empty where there is no monitor.
  std::vector<double> monitor_suns;
  std::vector<double> voltage_v;
  std::vector<double> current_a;
};

/// All that was measured on one cell or module.
struct Measurement {
  /// Of the whole device.
  std::optional<double> area_cm2;
  /// From -270 to 250.
  std::optional<double> temperature_c;
  int cells_in_series = 1;
  std::vector<Curve> curves;
  std::vector<OpenCircuitSeries> open_circuit;
  std::vector<ShortCircuitPoint> short_circuit;
  /// Leave it empty where there are only steady-state curves.
  Flash flash;
  /// Of a silicon wafer, for `Analysis::wafer`.
  std::optional<double> thickness_um;
  /// Stacked on the one area in each cell: 2 for a tandem. `cells_in_series` counts cells side by side.
  int junctions = 1;
};

}  // namespace manysuns
