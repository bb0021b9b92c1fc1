#include "results/values.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "manysuns/methods.h"

namespace manysuns {
namespace {

using Number = std::optional<double>;

constexpr Unit kPlain;
constexpr Unit kCount{.whole = true};
constexpr Unit kPercent{"%", 100};
constexpr Unit kAmpere{"A"};
constexpr Unit kVolt{"V"};
constexpr Unit kMillivolt{"mV", 1e3};
constexpr Unit kWatt{"W"};
constexpr Unit kOhm{"Ω"};
constexpr Unit kMilliohm{"mΩ", 1e3};
constexpr Unit kPerCm3{"×10¹⁵/cm³", 1e-15};

/// Adds the rows of one block of a result. `find` gives the part of the analysis that holds them, or null.
template <class Find>
class Block {
 public:
  Block(std::vector<Value>& table, std::string name, Find find, std::string remark = "")
      : table_(table), name_(std::move(name)), find_(find), remark_(std::move(remark)) {}

  /// The groups of the rows that follow. Without any, they are made from Rs.
  Block& in(Doubt groups) {
    groups_ = groups;
    return *this;
  }

  /// `read` is a member of that part, or a function of it.
  template <class Read>
  Block& row(std::string_view key, std::string_view label, Unit unit, Read read) {
    table_.push_back({fmt::format("{}.{}", name_, key), fmt::format("{}{}", label, remark_), unit,
                      [find = find_, read](const Analysis& analysis, const Measurement&) {
                        const auto* part = find(analysis);
                        return part != nullptr ? Number(std::invoke(read, *part)) : std::nullopt;
                      },
                      groups_});
    return *this;
  }

  /// The uncertainty of a row that this block has already. It is empty wherever that row is.
  template <class Read>
  Block& sigma(std::string_view key, Read read) {
    const auto of = std::ranges::find(table_, fmt::format("{}.{}", name_, key), &Value::key);
    of->sigma = table_.size();
    Value added{fmt::format("{}.sigma_{}", name_, key), of->label + ": uncertainty", of->unit,
                [find = find_, value = of->read, read](const Analysis& analysis, const Measurement& measurement) {
                  return value(analysis, measurement) ? Number(std::invoke(read, *find(analysis))) : std::nullopt;
                },
                of->groups};
    table_.push_back(std::move(added));
    return *this;
  }

 private:
  std::vector<Value>& table_;
  std::string name_;
  Find find_;
  std::string remark_;
  Doubt groups_ = Doubt::kResistance;
};

template <class Part>
auto part(Part Analysis::* member) {
  return [member](const Analysis& analysis) { return &(analysis.*member); };
}

template <class Part>
auto part(std::optional<Part> Analysis::* member) {
  return [member](const Analysis& analysis) { return analysis.*member ? &*(analysis.*member) : nullptr; };
}

template <class Item>
auto item(std::vector<Item> Analysis::* list, std::size_t index) {
  return [=](const Analysis& analysis) { return index < (analysis.*list).size() ? &(analysis.*list)[index] : nullptr; };
}

double relative_sigma_pmp(const IvPoints& iv) { return iv.sigma_pmp_w / iv.pmp_w.value_or(1); }

double sigma_ff(const IvPoints& iv) {
  return std::hypot(relative_sigma_pmp(iv), iv.sigma_isc_a / iv.isc_a.value_or(1),
                    iv.sigma_voc_v / iv.voc_v.value_or(1)) *
         iv.ff.value_or(0);
}

template <class Find>
void add_iv_rows(Block<Find> block, Doubt also) {
  block.in(Doubt::kEfficiency | also).row("suns", "Light", {"suns"}, &IvPoints::suns);
  block.in(Doubt::kIsc | also).row("isc_a", "Isc", kAmpere, &IvPoints::isc_a);
  block.in(Doubt::kVoc | also).row("voc_v", "Voc", kMillivolt, &IvPoints::voc_v);
  block.in(Doubt::kPower | also)
      .row("imp_a", "Imp", kAmpere, &IvPoints::imp_a)
      .row("vmp_v", "Vmp", kMillivolt, &IvPoints::vmp_v)
      .row("pmp_w", "Pmp", kWatt, &IvPoints::pmp_w);
  block.in(Doubt::kPower | Doubt::kIsc | Doubt::kVoc | also).row("ff", "Fill factor", kPercent, &IvPoints::ff);
  block.in(Doubt::kPower | Doubt::kEfficiency | also)
      .row("efficiency", "Efficiency", kPercent, &IvPoints::efficiency)
      .sigma("isc_a", &IvPoints::sigma_isc_a)
      .sigma("voc_v", &IvPoints::sigma_voc_v)
      .sigma("pmp_w", &IvPoints::sigma_pmp_w)
      .sigma("ff", sigma_ff)
      .sigma("efficiency", [](const IvPoints& iv) { return relative_sigma_pmp(iv) * iv.efficiency.value_or(0); });
}

template <class Find>
void add_split_rows(Block<Find> block) {
  block.row("nondistributed_ohm", "Rs of the contacts", kMilliohm, &RsSplit::nondistributed_ohm)
      .row("infinity_ohm", "Rs of fingers and emitter", kMilliohm, &RsSplit::infinity_ohm)
      .row("residual_ohm", "Scatter of Rs about its model", kMilliohm, &RsSplit::residual_ohm);
}

std::vector<Value> make_value_table() {
  std::vector<Value> table{{"area_cm2",
                            "Area",
                            {"cm²"},
                            [](const Analysis&, const Measurement& m) { return m.area_cm2; },
                            Doubt::kEfficiency},
                           {"temperature_c",
                            "Temperature",
                            {"°C"},
                            [](const Analysis&, const Measurement& m) { return m.temperature_c; },
                            Doubt::kStc},
                           {"cells_in_series", "Cells in series", kCount,
                            [](const Analysis&, const Measurement& m) { return Number(m.cells_in_series); }}};
  add_iv_rows(Block(table, "iv", part(&Analysis::iv), " as measured"), Doubt::kNothing);
  add_iv_rows(Block(table, "stc", part(&Analysis::stc)), Doubt::kStc);
  Block(table, "turek", part(&Analysis::turek))
      .row("iterations", "Iterations", kCount, &TurekResult::iterations)
      .in(Doubt::kShunt)
      .row("rp_ohm", "Shunt", kOhm, &TurekResult::rp_ohm)
      .in(Doubt::kResistance)
      .row("rs_mpp_ohm", "Rs", kMilliohm, &TurekResult::rs_mpp_ohm)
      .sigma("rp_ohm", &TurekResult::sigma_rp_ohm)
      .sigma("rs_mpp_ohm", &TurekResult::sigma_rs_mpp_ohm)
      // It is what shows that a cracked cell's Rs is in doubt, so that doubt must not reach it.
      .in(Doubt::kPower)
      .row("unevenness", "Unevenness", kPercent, &TurekResult::unevenness);
  add_split_rows(Block(table, "lr_rs", part(&Analysis::lr_rs)));
  Block(table, "lr_rs", part(&Analysis::lr_rs_g)).row("g", "Factor g of the LR-Rs model", kPlain, std::identity());
  Block(table, "charge", part(&Analysis::charge))
      .in(Doubt::kPower)
      .row("correction", "Correction for stored charge", kPercent, &ChargeCorrection::size)
      .row("rising_pmp_w", "Pmp of the rising sweep", kWatt, &ChargeCorrection::rising_pmp_w)
      .row("falling_pmp_w", "Pmp of the falling sweep", kWatt, &ChargeCorrection::falling_pmp_w);
  Block(table, "reverse", item(&Analysis::reverse, 0))
      .in(Doubt::kShunt)
      .row("voltage1_v", "First reverse voltage", kVolt, &ReversePoint::voltage_v)
      .row("current1_a", "Reverse current at the first voltage", kAmpere, &ReversePoint::current_a);
  Block(table, "reverse", item(&Analysis::reverse, 1))
      .in(Doubt::kShunt)
      .row("voltage2_v", "Reverse voltage", kVolt, &ReversePoint::voltage_v)
      .row("current2_a", "Reverse current", kAmpere, &ReversePoint::current_a);
  add_split_rows(Block(table, "strip", part(&Analysis::strip), " by the strip model"));
  Block(table, "suns_voc", part(&Analysis::losses)).row("pff", "Pseudo fill factor", kPercent, &FillFactorLosses::pff);
  Block(table, "ff_losses", part(&Analysis::losses))
      .row("ideal_ff", "Ideal fill factor", kPercent, &FillFactorLosses::ideal_ff)
      .row("series", "Fill factor lost to Rs", kPercent, &FillFactorLosses::series)
      .row("shunt", "Fill factor lost to the shunt", kPercent, &FillFactorLosses::shunt)
      .row("recombination", "Fill factor lost to recombination", kPercent, &FillFactorLosses::recombination);
  Block(table, "single_diode", part(&Analysis::single_diode), " of the one-diode fit")
      .row("photocurrent_a", "Photocurrent", kAmpere, &SingleDiode::photocurrent_a)
      .row("i0_a", "Saturation current", {"pA", 1e12}, &SingleDiode::i0_a)
      .row("n", "Ideality", kPlain, &SingleDiode::n)
      .row("rs_ohm", "Rs", kMilliohm, &SingleDiode::rs_ohm)
      .row("rp_ohm", "Shunt", kOhm, &SingleDiode::rp_ohm)
      .row("rmse_a", "Scatter", {"mA", 1e3}, &SingleDiode::rmse_a);
  Block(table, "two_diode", part(&Analysis::two_diode), " of the two-diode fit")
      .row("i01_a", "First saturation current", {"pA", 1e12}, &TwoDiode::i01_a)
      .row("i02_a", "Second saturation current", {"µA", 1e6}, &TwoDiode::i02_a)
      .row("rp_ohm", "Shunt", kOhm, &TwoDiode::rp_ohm);
  Block(table, "wafer", part(&Analysis::wafer))
      .row("lifetime_s", "Lifetime", {"µs", 1e6}, &Wafer::lifetime_s)
      .row("excess_per_cm3", "Excess carriers", kPerCm3, &Wafer::excess_per_cm3)
      .row("doping_per_cm3", "Doping", kPerCm3, &Wafer::doping_per_cm3)
      .row("j0_a_per_cm2", "J0 of the surfaces", {"fA/cm²", 1e15}, &Wafer::j0_a_per_cm2)
      .row("bulk_rate_per_s", "Bulk recombination", {"/ms", 1e-3}, &Wafer::bulk_rate_per_s);
  for (std::size_t i = 0; i < methods().size(); ++i) {
    const std::string_view name = methods()[i].name;
    Block(table, fmt::format("methods.{}", name), item(&Analysis::methods, i))
        .row("rs_ohm", fmt::format("Rs by the method {}", name), kMilliohm, &MethodResult::rs_ohm);
  }
  return table;
}

}  // namespace

std::string Value::title() const { return unit.symbol.empty() ? label : fmt::format("{}, {}", label, unit.symbol); }

const std::vector<Value>& value_table() {
  static const std::vector<Value> table = make_value_table();
  return table;
}

std::optional<ValueId> find_value(std::string_view key) {
  const auto row = std::ranges::find(value_table(), key, &Value::key);
  return row != value_table().end() ? std::optional<ValueId>(row - value_table().begin()) : std::nullopt;
}

const Value& value_named(std::string_view key) {
  const auto id = find_value(key);
  if (!id) throw std::logic_error(fmt::format("the table of values lacks {}", key));
  return value_table()[*id];
}

const std::vector<std::string>& analysis_value_names() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> keys;
    for (const Value& value : value_table()) keys.push_back(value.key);
    return keys;
  }();
  return all;
}

Values read_values(const Analysis& analysis, const Measurement& measurement) {
  Values values;
  values.reserve(value_table().size());
  for (const Value& value : value_table()) {
    const Number number = value.read(analysis, measurement);
    values.push_back(number && std::isfinite(*number) ? number : std::nullopt);
  }
  return values;
}

}  // namespace manysuns
