// A program as it was written against release 0.1.0. It names all that the library offered. Never change it.
#include <manysuns/analysis.h>
#include <manysuns/analyzer.h>
#include <manysuns/measurement.h>
#include <manysuns/methods.h>
#include <manysuns/options.h>

#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace {

using namespace manysuns;  // NOLINT(google-build-using-namespace)
using Maybe = std::optional<double>;
using Numbers = std::vector<double>;

template <class Type, class Owner, class... Members>
constexpr bool are(Members Owner::*... /*members*/) {
  return (std::is_same_v<Type, Members> && ...);
}

static_assert(are<Maybe>(&IvPoints::suns, &IvPoints::isc_a, &IvPoints::voc_v, &IvPoints::imp_a, &IvPoints::vmp_v,
                         &IvPoints::pmp_w, &IvPoints::ff, &IvPoints::efficiency));
static_assert(are<double>(&IvPoints::sigma_isc_a, &IvPoints::sigma_voc_v, &IvPoints::sigma_pmp_w));
static_assert(are<Maybe>(&RsPoint::suns) &&
              are<double>(&RsPoint::photocurrent_a, &RsPoint::current_a, &RsPoint::rs_ohm, &RsPoint::sigma_ohm));
static_assert(are<std::vector<RsSurface::Row>>(&RsSurface::rows) && are<Maybe>(&RsSurface::Row::suns) &&
              are<double>(&RsSurface::Row::photocurrent_a));
static_assert(are<Numbers>(&RsSurface::junction_a, &RsSurface::junction_v, &RsSurface::log_slope_v, &RsSurface::rs_ohm,
                           &RsSurface::weight));
static_assert(are<int>(&TurekResult::iterations) && are<Maybe>(&TurekResult::rp_ohm, &TurekResult::rs_mpp_ohm) &&
              are<double>(&TurekResult::sigma_rp_ohm, &TurekResult::sigma_rs_mpp_ohm));
static_assert(TurekStop::kIterationLimit != TurekStop::kDiverged && TurekStop::kNoPairs != TurekStop::kConverged);
static_assert(are<Maybe>(&RsSplit::nondistributed_ohm, &RsSplit::infinity_ohm, &RsSplit::residual_ohm));
static_assert(are<double>(&ChargeCorrection::rising_pmp_w, &ChargeCorrection::falling_pmp_w, &ChargeCorrection::size) &&
              are<bool>(&ChargeCorrection::too_fast));
static_assert(are<double>(&ReversePoint::voltage_v, &ReversePoint::current_a));
static_assert(are<double>(&SingleDiode::photocurrent_a, &SingleDiode::i0_a, &SingleDiode::n, &SingleDiode::rs_ohm,
                          &SingleDiode::rmse_a) &&
              are<Maybe>(&SingleDiode::rp_ohm));
static_assert(are<double>(&TwoDiode::i01_a, &TwoDiode::i02_a) && are<Maybe>(&TwoDiode::rp_ohm));
static_assert(are<Maybe>(&FillFactorLosses::pff, &FillFactorLosses::ideal_ff, &FillFactorLosses::series,
                         &FillFactorLosses::shunt, &FillFactorLosses::recombination));
static_assert(are<double>(&IdealityPoint::junction_v, &IdealityPoint::junction_a, &IdealityPoint::n));
static_assert(are<double>(&DarkRsPoint::junction_a, &DarkRsPoint::rs_ohm));
static_assert(are<std::string_view>(&MethodResult::name, &MethodResult::unavailable) &&
              are<Maybe>(&MethodResult::rs_ohm));
static_assert(are<std::string_view>(&Method::name, &Method::source, &Method::needs, &Method::assumes));
static_assert(are<RsSplit>(&Analysis::lr_rs, &Analysis::strip, &Analysis::dark_lr_rs) &&
              are<double>(&Analysis::lr_rs_g) && are<FillFactorLosses>(&Analysis::losses));
static_assert(are<std::optional<TwoDiode>>(&Analysis::two_diode) &&
              are<std::optional<ChargeCorrection>>(&Analysis::charge));
static_assert(are<std::vector<IdealityPoint>>(&Analysis::ideality) &&
              are<std::vector<DarkRsPoint>>(&Analysis::dark_rs) && are<std::vector<ReversePoint>>(&Analysis::reverse));

/// Callers may list a struct's members in order, so later releases add theirs at the end.
Measurement one_diode_cell() {
  Measurement cell{200.0,
                   25.0,
                   1,
                   {},
                   {OpenCircuitSeries{Numbers{}, Numbers{}, Numbers{}}},
                   {ShortCircuitPoint{1, 8}},
                   Flash{{}, {}, {}, {}, {}}};
  for (const double suns : {0.02, 0.3, 0.6, 1.0}) {
    Curve& curve = cell.curves.emplace_back(Curve{suns, 0, Numbers{}, Numbers{}});
    for (int millivolts = -100; millivolts < 700; millivolts += 2) {
      curve.current_a.push_back(8 * suns - 1e-10 * std::expm1(millivolts / 25.69258) - 1e-5 * millivolts);
      curve.voltage_v.push_back(1e-3 * millivolts - 3e-3 * curve.current_a.back());
    }
  }
  return cell;
}

static_assert(are<Maybe>(&Measurement::area_cm2, &Measurement::temperature_c) &&
              are<int>(&Measurement::cells_in_series) && are<Flash>(&Measurement::flash));
static_assert(are<std::vector<OpenCircuitSeries>>(&Measurement::open_circuit) &&
              are<std::vector<ShortCircuitPoint>>(&Measurement::short_circuit));
static_assert(are<Maybe>(&Curve::suns) && are<double>(&Curve::external_ohm) &&
              are<double>(&ShortCircuitPoint::suns, &ShortCircuitPoint::isc_a));
static_assert(are<Numbers>(&OpenCircuitSeries::voc_v, &OpenCircuitSeries::isc_a, &OpenCircuitSeries::suns));
static_assert(are<Numbers>(&Flash::time_s, &Flash::suns, &Flash::monitor_suns, &Flash::voltage_v, &Flash::current_a));

void expect(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

bool near(const Maybe& value, double wanted) { return value && std::abs(*value / wanted - 1) < 0.005; }

void use_the_library() {
  Analyzer first(AnalysisOptions{.turek = TurekOptions{.tolerance = 1e-7, .max_iterations = 30},
                                 .lr_rs_g = 1,
                                 .ideality = 1,
                                 .stc = StcOptions{.alpha_per_k = 4e-4, .epsilon_v = 1.232},
                                 .correct_charge = true});
  Analyzer analyzer = std::move(first);
  const Measurement cell = one_diode_cell();
  Analysis result;
  analyzer.analyze_resistance(cell, result);
  expect(result.turek.stop == TurekStop::kConverged && near(result.turek.rs_mpp_ohm, 3e-3), "Rs");
  expect(near(result.turek.rp_ohm, 100) && near(result.iv.isc_a, 8), "Rp and Isc");
  expect(near(result.stc.value().voc_v, 0.02569258 * std::log(8e10)), "Voc");
  analyzer.analyze_the_rest(cell, result);
  expect(near(result.single_diode.value().n, 1) && result.methods.size() == methods().size(), "the fits and methods");

  analyzer.analyze(cell, result);
  int points = 0;
  result.turek.surface.for_each_point([&](const RsPoint& point) { points += near(point.rs_ohm, 3e-3) ? 1 : 0; });
  int curves = 0;
  analyzer.for_each_curve([&](Maybe, std::span<const double>, std::span<const double>) { ++curves; });
  expect(points > 3 && curves == 4, "the points and curves");

  Analyzer().analyze(Measurement(), result);
  const Analysis copy = result;
  const Warnings& warnings = copy.warnings;
  const std::vector<std::string> texts(warnings.begin(), warnings.end());
  expect(!copy.iv.pmp_w && !warnings.empty() && warnings.size() == texts.size(), "the warnings");
}

}  // namespace

int main() try { use_the_library(); } catch (const std::exception& error) {
  std::fprintf(stderr, "Unlike release 0.1.0: %s\n", error.what());
  return 1;
}
