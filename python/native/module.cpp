// manysuns._native. The package's Python has checked and converted all arguments; _native.pyi gives their types.
//
// Arrays cross as plain buffers, and never through NumPy's own interface. That changed with NumPy 2, where
// pybind11 before 2.12 reads and writes wrong arrays without any error.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cmath>
#include <cstring>
#include <deque>
#include <memory>

#include "files/layout_file.h"
#include "native/analysed_device.h"
#include "native/parallel.h"
#include "native/stored_table.h"
#include "native/without_gil.h"
#include "support/clock.h"
#include "support/error.h"
#include "support/text.h"

namespace py = pybind11;

namespace manysuns::native {
namespace {

template <class T>
T owned(PyObject* object) {
  if (object == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<T>(object);
}

/// A file's name need not be UTF-8.
py::str python_text(const std::string& text) {
  return owned<py::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

py::object python_value(const Json& json) {  // NOLINT(misc-no-recursion): results are a few levels deep.
  if (json.is_number_float()) {
    const auto value = json.get<double>();
    return std::isfinite(value) ? py::object(py::float_(value)) : py::none();
  }
  if (json.is_number()) return py::int_(json.get<std::int64_t>());
  if (json.is_boolean()) return py::bool_(json.get<bool>());
  if (json.is_string()) return python_text(json.get_ref<const std::string&>());
  if (json.is_null()) return py::none();
  if (json.is_array()) {
    py::list list;
    for (const Json& item : json) list.append(python_value(item));
    return list;
  }
  py::dict dict;
  for (const auto& [key, value] : json.get_ref<const Json::object_t&>()) dict[py::str(key)] = python_value(value);
  return dict;
}

py::bytearray bytes_of(const std::vector<double>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)};  // NOLINT(*-reinterpret-cast)
}

/// Holds an array still, so that it can be copied without the GIL. It must be made and destroyed with it.
class HeldArray {
 public:
  explicit HeldArray(py::handle array) {
    if (PyObject_GetBuffer(array.ptr(), &view_, PyBUF_RECORDS_RO) != 0) throw py::error_already_set();
    // The second is that of a field of packed records, which is not aligned.
    const std::string_view format = view_.format;
    if (view_.ndim != 1 || (format != "d" && format != "=d")) {
      PyBuffer_Release(&view_);
      throw py::type_error("an array is not one row of float64");
    }
    size_ = *view_.shape;
    stride_ = *view_.strides;
    plain_ = stride_ == sizeof(double) && format == "d";
  }
  ~HeldArray() { PyBuffer_Release(&view_); }
  HeldArray(const HeldArray&) = delete;
  HeldArray& operator=(const HeldArray&) = delete;

  [[nodiscard]] std::vector<double> values() const {
    if (plain_) return {static_cast<const double*>(view_.buf), static_cast<const double*>(view_.buf) + size_};
    std::vector<double> values(size_);
    const auto* first = static_cast<const char*>(view_.buf);
    for (Py_ssize_t i = 0; i < size_; ++i) std::memcpy(&values[i], first + i * stride_, sizeof(double));
    return values;
  }

 private:
  Py_buffer view_{};
  Py_ssize_t size_ = 0;
  Py_ssize_t stride_ = 0;
  bool plain_ = false;
};

/// None gives no values.
std::vector<double> values_of(py::handle array) {
  return array.is_none() ? std::vector<double>() : HeldArray(array).values();
}

py::handle item(py::handle tuple, Py_ssize_t index) {
  PyObject* found = PyTuple_GetItem(tuple.ptr(), index);
  if (found == nullptr) throw py::error_already_set();
  return found;
}

template <class T>
T item_as(py::handle tuple, Py_ssize_t index) {
  return item(tuple, index).cast<T>();
}

using Number = std::optional<double>;

void add_series(py::handle series, Measurement& measurement) {
  OpenCircuitSeries points{values_of(item(series, 0)), values_of(item(series, 1)), values_of(item(series, 2))};
  if (!points.voc_v.empty()) return measurement.open_circuit.push_back(std::move(points));
  for (std::size_t i = 0; i < points.suns.size(); ++i) {
    const ShortCircuitPoint point{points.suns[i], points.isc_a.at(i)};
    if (std::isfinite(point.suns + point.isc_a)) measurement.short_circuit.push_back(point);
  }
}

/// A measurement whose large arrays are not yet copied. That is a good part of the work, so the threads share it.
class HeldCell {
 public:
  explicit HeldCell(py::handle cell) {
    const auto curves = item_as<py::list>(cell, 0);
    measurement_.curves.reserve(curves.size());
    for (const py::handle curve : curves) {
      measurement_.curves.push_back({.suns = item_as<Number>(curve, 2), .external_ohm = item_as<double>(curve, 3)});
      arrays_.emplace_back(item(curve, 0));
      arrays_.emplace_back(item(curve, 1));
    }
    for (const py::handle series : item_as<py::list>(cell, 1)) add_series(series, measurement_);
    if (const py::handle flash = item(cell, 2); !flash.is_none()) {
      for (const py::handle array : flash) {
        if (!array.is_none()) arrays_.emplace_back(array);
      }
    }
    measurement_.area_cm2 = item_as<Number>(cell, 3);
    measurement_.temperature_c = item_as<Number>(cell, 4);
    measurement_.cells_in_series = item_as<int>(cell, 5);
    measurement_.thickness_um = item_as<Number>(cell, 6);
    measurement_.junctions = item_as<int>(cell, 7);
  }

  /// Once only. It needs no GIL.
  Measurement take() {
    auto next = arrays_.cbegin();
    for (Curve& curve : measurement_.curves) {
      curve.voltage_v = (next++)->values();
      curve.current_a = (next++)->values();
    }
    Flash& flash = measurement_.flash;
    for (auto* values : {&flash.time_s, &flash.suns, &flash.voltage_v, &flash.current_a, &flash.monitor_suns}) {
      if (next != arrays_.cend()) *values = (next++)->values();
    }
    return std::move(measurement_);
  }

 private:
  Measurement measurement_;
  std::deque<HeldArray> arrays_;
};

AnalysisSettings settings_of(py::handle tuple) {
  const AnalysisSettings settings{item_as<bool>(tuple, 0),   item_as<Number>(tuple, 1), item_as<Number>(tuple, 2),
                                  item_as<double>(tuple, 3), item_as<double>(tuple, 4), item_as<bool>(tuple, 5)};
  check_settings(settings);
  return settings;
}

ReadOptions read_options_of(const py::dict& given) {
  ReadOptions options{.allow_per_cm2 = true};
  const auto take = [&]<class T>(const char* name, T& member) {
    if (given.contains(name)) member = given[name].cast<T>();
  };
  take("area_cm2", options.area_cm2);
  take("temperature_c", options.temperature_c);
  take("cells_in_series", options.cells_in_series);
  take("junctions", options.junctions);
  take("thickness_um", options.thickness_um);
  take("suns", options.suns);
  take("current_unit", options.current_unit);
  take("voltage_unit", options.voltage_unit);
  take("light_unit", options.light_unit);
  take("voltage_column", options.voltage_columns);
  take("current_column", options.current_columns);
  take("light_column", options.light_column);
  take("cell", options.device);
  take("sheet", options.layout.sheet);
  take("skip_rows", options.layout.skip_rows);
  take("decimal_mark", options.layout.decimal_mark);
  take("format", options.format);
  check_read_options(options);
  if (given.contains("layout")) add_layout(SettingsText::from_file(given["layout"].cast<std::string>()), options);
  return options;
}

/// With the JSON kept, once it has been needed. The GIL guards that.
class Device {
 public:
  explicit Device(AnalysedDevice device) : device_(std::move(device)) {}

  py::object get(const std::string& path, bool with_points) {
    if (const std::optional<Json> value = device_.quick_value(path)) return python_value(*value);
    if (!with_points && summary_.is_null()) summary_ = device_.json(AnalysedDevice::Detail::kNoSurface);
    const Json whole = with_points ? device_.json(AnalysedDevice::Detail::kAll) : Json();
    const Json* value = find_path(with_points ? whole : summary_, path);
    return value != nullptr ? python_value(*value) : py::none();
  }

  [[nodiscard]] py::object row() const { return python_value(device_.row()); }
  [[nodiscard]] py::str report() const { return python_text(device_.report()); }

  [[nodiscard]] py::tuple surface() const {
    const RsSurface surface = device_.surface();
    std::vector<double> suns;
    std::vector<double> photocurrent_a;
    for (const RsSurface::Row& row : surface.rows) {
      suns.push_back(row.suns.value_or(NAN));
      photocurrent_a.push_back(row.photocurrent_a);
    }
    return py::make_tuple(bytes_of(suns), bytes_of(photocurrent_a), bytes_of(surface.junction_a),
                          bytes_of(surface.rs_ohm), bytes_of(surface.weight));
  }

 private:
  AnalysedDevice device_;
  Json summary_;
};

Device analyze(const py::tuple& cell, bool tidy, const py::tuple& options) {
  HeldCell held(cell);
  const AnalysisSettings settings = settings_of(options);
  const WithoutGil released;
  return Device(analyze_arrays(held.take(), tidy, settings));
}

py::list analyze_many(const py::list& cells, bool tidy, const py::tuple& options, std::size_t threads) {
  const AnalysisSettings settings = settings_of(options);
  std::deque<HeldCell> held;
  for (const py::handle cell : cells) held.emplace_back(cell);
  std::vector<std::unique_ptr<Device>> devices(held.size());
  const auto work = [&](std::size_t index) {
    const WorkInProgress in_progress;
    try {
      devices[index] = std::make_unique<Device>(analyze_arrays(held[index].take(), tidy, settings));
    } catch (const std::invalid_argument& error) {
      fail("cells[{}]: {}", index, error.what());
    } catch (const Error& error) {
      advise("cells[{}]: {}", index, AdvisedError::message_of(error));
    }
  };
  {
    WithoutGil released;
    run_in_parallel(devices.size(), threads, work, [&] { released.heed_signals(); });
  }
  py::list all;
  for (std::unique_ptr<Device>& device : devices) all.append(py::cast(std::move(device)));
  return all;
}

Device analyze_files(const std::vector<std::string>& paths, const py::dict& reading, const py::tuple& options) {
  const ReadOptions read = read_options_of(reading);
  const AnalysisSettings settings = settings_of(options);
  const WithoutGil released;
  return Device(AnalysedDevice(read_device(paths, read), settings));
}

py::list analyze_each(const std::vector<std::string>& paths, const py::dict& reading, const py::tuple& options,
                      std::size_t threads) {
  const ReadOptions read = read_options_of(reading);
  const AnalysisSettings settings = settings_of(options);
  std::vector<std::vector<AnalysedDevice>> files(paths.size());
  {
    WithoutGil released;
    const auto work = [&](std::size_t index) {
      const WorkInProgress in_progress;
      files[index] = analyze_each_in(paths[index], read, settings);
    };
    run_in_parallel(paths.size(), threads, work, [&] { released.heed_signals(); });
  }
  py::list all;
  for (std::vector<AnalysedDevice>& file : files) {
    for (AnalysedDevice& device : file) all.append(Device(std::move(device)));
  }
  return all;
}

std::int64_t time_us_of(const std::string& text) {
  if (const auto time_us = parse_rfc3339(text)) return *time_us;
  fail("{} is no time; write 2026-03-01, or 2026-03-01T06:00:00+01:00", in_quotes(text));
}

py::list read_results(const std::string& folder, const std::optional<std::vector<std::string>>& wanted,
                      const py::dict& limits) {
  CellFilter filter;
  if (limits.contains("lot")) filter.lot = limits["lot"].cast<std::string>();
  if (limits.contains("from_seq")) filter.from_seq = limits["from_seq"].cast<std::int64_t>();
  if (limits.contains("to_seq")) filter.to_seq = limits["to_seq"].cast<std::int64_t>();
  if (limits.contains("since")) filter.since_us = time_us_of(limits["since"].cast<std::string>());
  if (limits.contains("until")) filter.until_us = time_us_of(limits["until"].cast<std::string>());
  std::vector<StoredColumn> columns;
  {
    WithoutGil released;
    columns = read_stored_table(folder, filter, wanted, [&] { released.heed_signals(); });
  }
  constexpr std::array kKinds{"number", "whole", "number", "truth", "text"};
  py::list all;
  for (StoredColumn& kept : columns) {
    const StoredColumn column = std::move(kept);
    py::list texts;
    for (const std::string& text : column.texts) texts.append(python_text(text));
    all.append(py::make_tuple(python_text(column.name), kKinds.at(static_cast<std::size_t>(column.kind)),
                              bytes_of(column.values), texts));
  }
  return all;
}

void raise_value_error(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const Error& error) {
    PyErr_SetObject(PyExc_ValueError, python_text(AdvisedError::message_of(error).with_keywords).ptr());
  }
}

}  // namespace
}  // namespace manysuns::native

PYBIND11_MODULE(_native, module) {
  namespace native = manysuns::native;
  py::register_local_exception_translator(native::raise_value_error);
  native::watch_for_exit();
  module.attr("version") = MANYSUNS_VERSION;
  py::class_<native::Device>(module, "Device", py::module_local())
      .def("get", &native::Device::get)
      .def("row", &native::Device::row)
      .def("report", &native::Device::report)
      .def("surface", &native::Device::surface);
  module.def("analyze", native::analyze);
  module.def("analyze_many", native::analyze_many);
  module.def("analyze_files", native::analyze_files);
  module.def("analyze_each", native::analyze_each);
  module.def("read_results", native::read_results);
}
