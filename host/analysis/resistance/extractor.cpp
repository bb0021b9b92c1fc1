#include "analysis/resistance/extractor.h"

#include "analysis/curves/device_kind.h"
#include "analysis/curves/iv_points.h"
#include "analysis/diagnose.h"

namespace manysuns {
namespace {

void explain_stop(const TurekResult& turek, Diagnostics& diagnostics) {
  switch (turek.stop) {
    case TurekStop::kNoPairs:
      return diagnose(diagnostics, turek.rs_mpp_ohm ? kinds::kOnlyOnePair : kinds::kNoPairs);
    case TurekStop::kDiverged:
      return diagnose(diagnostics, turek.rs_mpp_ohm ? kinds::kOnlyOnePair : kinds::kDiverged);
    case TurekStop::kIterationLimit:
      return diagnose(diagnostics, kinds::kNotConverged, turek.iterations);
    case TurekStop::kConverged:
      return;
  }
}

}  // namespace

void Extractor::extract(const Measurement& measurement, const CurveFamily& curves, const CurveFamily& rs_curves,
                        Analysis& result) {
  Diagnostics& diagnostics = result.diagnostics;
  diagnostics.clear();
  const PreparedCurve* one_sun = curves.nearest_one_sun();
  if (one_sun == nullptr) diagnose(diagnostics, kinds::kNoLitCurve);
  const CurvePoints points =
      one_sun != nullptr ? find_iv_points(*one_sun, measurement.area_cm2, scratch_, diagnostics) : CurvePoints{};
  result.iv = points.iv;
  const bool string = is_string(measurement, points.iv);
  const auto series = series_.read(measurement.open_circuit, one_sun, diagnostics);
  turek_.extract(rs_curves, series, string, options_, result.turek);
  rs_at_mpp_.find({curves, one_sun, points, series, turek_, string}, result.turek, diagnostics);
  explain_stop(result.turek, diagnostics);
}

}  // namespace manysuns
