#include "files/reading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iterator>

#include "analysis/physics.h"
#include "files/curves/arrays.h"
#include "files/curves/devices.h"
#include "files/curves/units.h"
#include "files/formats/formats.h"
#include "files/repair/lit_or_dark.h"
#include "files/repair/plausible_scales.h"
#include "files/repair/temperatures.h"
#include "files/repair/tidy.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

using readers::Device;
using readers::FileReading;
using readers::FormatReading;
using readers::read_format;
using readers::Series;
using readers::Sweep;

/// Gives each sweep and each point of a series a temperature, where one is known.
void spread_temperature(FileReading& file, std::optional<double> given_c) {
  if (file.temperature_c && (*file.temperature_c < kLowestTemperatureC || *file.temperature_c > kHighestTemperatureC))
    fail("{}: its temperature of {} °C cannot be right", file.note.file, *file.temperature_c);
  double low_c = HUGE_VAL;
  double high_c = -HUGE_VAL;
  const auto see = [&](double celsius) {
    low_c = std::fmin(low_c, celsius);
    high_c = std::fmax(high_c, celsius);
  };
  for (const Sweep& sweep : file.sweeps) see(sweep.temperature_c.value_or(NAN));
  for (const Series& series : file.series) std::ranges::for_each(series.temperature_c, see);
  // In a file of several temperatures, the user's picks one.
  const bool overrides = given_c && !(high_c - low_c > readers::kSameTemperatureK);
  if (given_c) file.temperature_c = given_c;
  for (Sweep& sweep : file.sweeps) {
    if (overrides || !sweep.temperature_c) sweep.temperature_c = file.temperature_c;
  }
  for (Series& series : file.series) {
    series.file = file.note.file;
    if ((overrides || series.temperature_c.empty()) && file.temperature_c)
      series.temperature_c.assign(series.points.voc_v.size(), *file.temperature_c);
  }
}

template <class T>
void move_append(std::vector<T>& from, std::vector<T>& to) {
  std::ranges::move(from, std::back_inserter(to));
}

/// Takes a file's value of a property of the device, unless an earlier file said otherwise.
template <class T>
void agree(std::optional<T>& known, const std::optional<T>& stated, const std::string& file, std::string_view what,
           const Option& settling) {
  if (known && stated && std::abs(*known - *stated) > readers::kSameArea * *known) {
    advise("{}: its {} is {}, but an earlier file says {}. Settle it with {}, or analyse the files apart with {}", file,
           what, *stated, *known, settling, option::kEach);
  }
  if (!known) known = stated;
}

void scale_currents(FileReading& file, double factor) {
  const auto scale = [&](std::vector<double>& values) {
    for (double& value : values) value *= factor;
  };
  for (Sweep& sweep : file.sweeps) scale(sweep.curve.current_a);
  for (Series& series : file.series) scale(series.points.isc_a);
  for (ShortCircuitPoint& point : file.short_circuit) point.isc_a *= factor;
  scale(file.flash.current_a);
}

bool has_currents(const FileReading& file) {
  return !file.sweeps.empty() || !file.short_circuit.empty() || !file.flash.time_s.empty() ||
         std::ranges::any_of(file.series, [](const Series& series) { return !series.points.isc_a.empty(); });
}

/// The files of one call, put together.
class Gathering {
 public:
  Gathering(std::size_t count, const std::function<FormatReading(std::size_t)>& read, const ReadOptions& options)
      : options_(options) {
    std::vector<FormatReading> files;
    std::size_t sweeps = 0;
    for (std::size_t index = 0; index < count; ++index) {
      FileReading& file = files.emplace_back(read(index)).file;
      spread_temperature(file, options.temperature_c);
      readers::tidy_file(file);
      const std::string& name = file.note.file;
      agree(all_.area_cm2, options.area_cm2 ? options.area_cm2 : file.area_cm2, name, "area in cm²", option::kArea);
      agree(all_.cells_in_series, options.cells_in_series ? options.cells_in_series : file.cells_in_series, name,
            "count of cells in series", option::kCellsInSeries);
      agree(all_.junctions, options.junctions ? options.junctions : file.junctions, name, "count of junctions",
            option::kJunctions);
      if (!all_.thickness_um) all_.thickness_um = file.thickness_um;
      if (!all_.fallback_area_cm2) all_.fallback_area_cm2 = file.fallback_area_cm2;
      sweeps += file.sweeps.size();
      if (sweeps > readers::kMostSweeps) fail("{}: the files pass the limit of {} curves", name, readers::kMostSweeps);
    }
    readers::check_unused_options(files, options);
    if (!all_.area_cm2) all_.area_cm2 = all_.fallback_area_cm2;
    settle_densities(files);
    for (FormatReading& own : files) add(own.file, count > 1);
    devices_ = readers::tell_devices_apart(std::move(all_.sweeps), wanted_c());
  }

  std::vector<Device>& devices() { return devices_; }

  /// `only` says that the series and the flash of the files belong to this device.
  Reading finish(Device device, bool only) {
    if (device.curves.size() > readers::kMostCurves)
      fail("{}: the device passes the limit of {} curves", file_names(), readers::kMostCurves);
    Reading reading{.notes = notes_,
                    .hysteresis = device.hysteresis,
                    .per_cm2 = per_cm2_,
                    .diagnostics = all_.diagnostics,
                    .guessed = all_.guessed};
    Measurement& measurement = reading.measurement;
    measurement.area_cm2 =
        device.area_cm2 && !options_.area_cm2 && notes_.size() == 1 ? device.area_cm2 : all_.area_cm2;
    if (per_cm2_) measurement.area_cm2 = 1;
    measurement.cells_in_series = all_.cells_in_series.value_or(1);
    measurement.junctions = all_.junctions.value_or(1);
    measurement.thickness_um = options_.thickness_um ? options_.thickness_um : all_.thickness_um;
    measurement.curves = std::move(device.curves);
    move_append(device.diagnostics, reading.diagnostics);
    std::optional<double> celsius = flash_c_ ? flash_c_ : device.temperature_c;
    if (!celsius) celsius = readers::nearest_temperature(all_.series, wanted_c());
    measurement.temperature_c = celsius;
    // The first file's stands for all that are near it, and the user's for any.
    if (!celsius || std::abs(*celsius - all_.temperature_c.value_or(NAN)) <= readers::kHarmlessDifferenceK)
      measurement.temperature_c = all_.temperature_c;
    if (options_.temperature_c && !device.at_other_temperature) measurement.temperature_c = options_.temperature_c;
    if (only) {
      for (const Series& series : all_.series) {
        OpenCircuitSeries points = readers::points_at(series, celsius, reading.diagnostics);
        if (!points.voc_v.empty()) measurement.open_circuit.push_back(std::move(points));
      }
      measurement.short_circuit = std::move(all_.short_circuit);
      measurement.flash = std::move(all_.flash);
    } else if (!all_.series.empty() || !all_.short_circuit.empty() || !all_.flash.time_s.empty()) {
      reading.diagnostics.push_back(readers::diagnostic_of(readers::kinds::kSeriesWithoutDevice));
    }
    readers::drop_dead_curves(reading);
    readers::check_scales(reading, options_);
    for (const Diagnostic& diagnostic : reading.diagnostics) reading.warnings.push_back(diagnostic.text);
    return reading;
  }

  [[nodiscard]] std::string file_names() const {
    return notes_.size() == 1 ? notes_.front().file
                              : fmt::format("{} and {}", notes_.front().file, counted(notes_.size() - 1, "other file"));
  }

 private:
  [[nodiscard]] double wanted_c() const { return options_.temperature_c.value_or(kStandardTemperatureC); }

  void settle_densities(std::vector<FormatReading>& files) {
    const bool in_amperes = std::ranges::any_of(
        files, [](const FormatReading& own) { return !own.file.lacks_area && has_currents(own.file); });
    for (FormatReading& own : files) {
      FileReading& file = own.file;
      if (!file.lacks_area) continue;
      if (!all_.area_cm2 && (in_amperes || !options_.allow_per_cm2)) throw AdvisedError(*file.lacks_area);
      per_cm2_ = !all_.area_cm2;
      scale_currents(file, all_.area_cm2.value_or(1));
    }
  }

  void add(FileReading& file, bool among_files) {
    const std::string& name = file.note.file;
    if (!all_.temperature_c) all_.temperature_c = file.temperature_c;
    if (!file.flash.time_s.empty()) {
      if (!all_.flash.time_s.empty())
        advise("{}: this is a second flash; analyse flashes apart, with {}", name, option::kEach);
      all_.flash = std::move(file.flash);
      flash_c_ = file.temperature_c;
    }
    const bool one_device =
        std::ranges::all_of(file.sweeps, [&](const Sweep& s) { return s.device == file.sweeps.front().device; });
    const readers::Tag tag =
        among_files ? readers::read_tag(std::filesystem::path(name).stem().string()) : readers::Tag();
    for (Sweep& sweep : file.sweeps) {
      if (one_device) sweep.device.clear();
      if (sweep.origin != 0) sweep.origin += notes_.size() * (readers::kMostSweeps + 1);
      if (options_.area_cm2) sweep.area_cm2.reset();
      if (!among_files) continue;
      sweep.tag.add({.direction = tag.direction, .words = tag.words});
      sweep.name = file.sweeps.size() == 1 ? name : fmt::format("{} of {}", sweep.name, name);
    }
    move_append(file.sweeps, all_.sweeps);
    move_append(file.series, all_.series);
    move_append(file.short_circuit, all_.short_circuit);
    move_append(file.diagnostics, all_.diagnostics);
    all_.guessed = {all_.guessed.voltage || file.guessed.voltage, all_.guessed.current || file.guessed.current,
                    all_.guessed.light || file.guessed.light};
    notes_.push_back(std::move(file.note));
  }

  const ReadOptions& options_;
  FileReading all_;
  std::vector<ReadNote> notes_;
  std::optional<double> flash_c_;
  bool per_cm2_ = false;
  std::vector<Device> devices_;
};

std::string list_devices(const std::vector<Device>& devices) {
  constexpr std::size_t kMostListed = 12;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(devices.size(), kMostListed); ++i)
    names.push_back(fmt::format("({}) {}", devices[i].number, devices[i].name));
  return fmt::format("{}{}", fmt::join(names, ", "), devices.size() > kMostListed ? " and more" : "");
}

/// By its number in the list, or else by its name.
Device& pick_device(Gathering& files, const std::string& wanted) {
  std::vector<Device>& devices = files.devices();
  for (Device& device : devices) {
    if (std::to_string(device.number) == wanted) return device;
  }
  const auto is_named = [&](const Device& device) { return readers::fold(device.name) == readers::fold(wanted); };
  if (std::ranges::count_if(devices, is_named) == 1) return *std::ranges::find_if(devices, is_named);
  advise("{}: there is no device {}; {}", files.file_names(), in_quotes(wanted),
         devices.size() == 1 ? phrase("there is only one")
                             : phrase("{} takes the number of one of: {}", option::kCell, list_devices(devices)));
}

}  // namespace

Reading read_device(const std::vector<std::string>& paths, const ReadOptions& options) {
  return read_device(
      paths.size(), [&](std::size_t index) { return tables::load_source(paths[index], options.layout.sheet); },
      options);
}

Reading read_device(std::size_t files, const std::function<tables::SourceText(std::size_t)>& load,
                    const ReadOptions& options) {
  Gathering all(files, [&](std::size_t index) { return read_format(load(index), options); }, options);
  if (!options.device.empty()) return all.finish(std::move(pick_device(all, options.device)), true);
  std::vector<Device>& devices = all.devices();
  std::size_t count = 0;
  bool alike = true;
  for (const Device& device : devices) {
    if (device.at_other_temperature) continue;
    ++count;
    alike = alike && (count == 1 || readers::are_alike(device, devices.front()));
  }
  if (!alike) {
    advise(
        "{}: there are several devices, or curves at the same light that differ: {}. {} gives a row for each, and "
        "{} N picks one. If they are one device at several lights, state those in their names, as in \"0.9 sun\"",
        all.file_names(), list_devices(devices), option::kEach, option::kCell);
  }
  if (count > 1) {
    devices.front().diagnostics.push_back(
        readers::diagnostic_of(readers::kinds::kFirstOfLikeDevices, count, list_devices(devices)));
  }
  return all.finish(std::move(devices.front()), true);
}

Reading read_arrays(Measurement arrays) {
  const ReadOptions options;
  Gathering all(1, [&](std::size_t) { return FormatReading{readers::as_file(std::move(arrays))}; }, options);
  if (all.devices().size() > 1) {
    fail("these curves are at the same light, but differ: {}. If they are of one device, give each its suns",
         list_devices(all.devices()));
  }
  return all.finish(std::move(all.devices().front()), true);
}

std::vector<DeviceInFile> read_each_device(tables::SourceText source, const ReadOptions& options) {
  Gathering all(1, [&](std::size_t) { return read_format(std::move(source), options); }, options);
  std::vector<Device>& devices = all.devices();
  const bool one_device = std::ranges::count(devices, false, &Device::at_other_temperature) == 1;
  std::vector<DeviceInFile> found;
  for (Device& device : devices) {
    DeviceInFile& own = found.emplace_back(DeviceInFile{devices.size() > 1 ? device.name : ""});
    std::erase(own.name, '"');
    try {
      own.reading = all.finish(std::move(device), one_device);
    } catch (const Error& error) {
      own.error = error.what();
    }
  }
  return found;
}

}  // namespace manysuns
