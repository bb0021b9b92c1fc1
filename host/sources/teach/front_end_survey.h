#pragma once

#include "sources/teach/teach_context.h"

namespace manysuns {

/// The brightest level of a taught program, where its staircases turn round.
inline constexpr double kBrightestSuns = 33.0 / 28;

/// What the mains leave in the readings, as amplitudes.
struct Hum {
  double hertz = 0;
  double voltage_v = 0;
  double current_a = 0;
};

struct FrontEndSurvey {
  Response response;
  /// Between the load's voltage and the cell's.
  double load_output_ohm = 0;
  /// Of one sample.
  double noise_v = 0;
  double noise_a = 0;
  Hum hum;
  /// Of the cell, as far as the first flashes tell: its Isc at 1 sun, and its Voc in dim light.
  double isc_a = 0;
  double dim_voc_v = 0;
};

/// Measures the front end with the light regulator off, and gives the context's station its offsets and its response.
///
/// Each flash goes only as far as those before it have shown to be safe. Throws, with the cause, where the nest, the
/// wiring, the LEDs or the station's limits do not admit a measurement.
FrontEndSurvey survey_front_end(TeachContext& context, double area_cm2);

}  // namespace manysuns
