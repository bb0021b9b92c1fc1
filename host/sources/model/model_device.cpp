#include "sources/model/model_device.h"

#include <dlfcn.h>

#include <cstddef>
#include <filesystem>

#include "manysuns/station_model.h"
#include "sources/flash/software_kernel.h"
#include "support/error.h"
#include "support/text.h"

namespace manysuns {
namespace {

static_assert(sizeof(ManysunsDacBeat) == sizeof(fabric::DacBeat) && sizeof(ManysunsAdcBeat) == sizeof(fabric::AdcBeat));
static_assert(offsetof(ManysunsDacBeat, load_mode) == offsetof(fabric::DacBeat, load_mode));
static_assert(offsetof(ManysunsAdcBeat, serial) == offsetof(fabric::AdcBeat, serial));
static_assert(MANYSUNS_ADC_FULL_SCALE == fabric::kAdcFullScale && MANYSUNS_LOAD_FULL_SCALE == fabric::kLoadFullScale);

class ModelLibrary {
 public:
  // Made absolute, since the loader would look for a bare name in the system's folders.
  explicit ModelLibrary(std::string path)
      : path_(std::move(path)),
        handle_(dlopen(std::filesystem::absolute(path_).c_str(), RTLD_NOW | RTLD_LOCAL), dlclose) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps this text for each thread.
    if (!handle_) fail("{}: the station model cannot be loaded: {}", path_, printable(dlerror()));
  }

  template <class Function>
  [[nodiscard]] Function* find(const char* name) const {
    void* address = dlsym(handle_.get(), name);
    if (address == nullptr) {
      fail(
          "{}: it is no station model, since it lacks {}. Include manysuns/station_model.h, which gives the functions "
          "C linkage",
          path_, name);
    }
    return reinterpret_cast<Function*>(address);
  }
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::unique_ptr<void, int (*)(void*)> handle_;
};

class ModelDevice : public Device {
 public:
  ModelDevice(const std::string& path, const std::string& argument)
      : library_(path),
        nest_(library_.find<decltype(manysuns_model_nest)>("manysuns_model_nest")),
        answer_(library_.find<decltype(manysuns_model_answer)>("manysuns_model_answer")),
        model_(nullptr, library_.find<decltype(manysuns_model_close)>("manysuns_model_close")) {
    model_.reset(library_.find<decltype(manysuns_model_open)>("manysuns_model_open")(argument.c_str()));
    if (!model_) fail("{}: the station model did not open with the argument {}", path, in_quotes(argument));
  }

  void load(const Launch& launch) override { launch_ = launch; }

  void flash(Capture& capture) override {
    std::uint64_t clock = SoftwareKernel::clock_at(flashes_);
    nest_(model_.get(), flashes_++);
    kernel_.flash(launch_, [&](const fabric::DacBeat& beat) { return answer(beat, ++clock); }, capture);
  }

 private:
  [[nodiscard]] fabric::AdcBeat answer(const fabric::DacBeat& beat, std::uint64_t clock) const {
    fabric::AdcBeat sample{};
    answer_(model_.get(), &beat, &sample);
    sample.clock = clock;
    // No converter can give these, and the kernel's sums have no room for them.
    for (const auto& [name, code] : {std::pair("voltage", sample.voltage),
                                     {"wide_voltage", sample.wide_voltage},
                                     {"current", sample.current},
                                     {"light", sample.light}}) {
      if (code < -fabric::kAdcFullScale || code >= fabric::kAdcFullScale) {
        fail("{}: the station model gave {} the code {}, but a converter ends at {} and {}", library_.path(), name,
             code, -fabric::kAdcFullScale, fabric::kAdcFullScale - 1);
      }
    }
    return sample;
  }

  ModelLibrary library_;
  decltype(manysuns_model_nest)* nest_;
  decltype(manysuns_model_answer)* answer_;
  std::unique_ptr<void, void (*)(void*)> model_;
  Launch launch_;
  SoftwareKernel kernel_;
  std::uint64_t flashes_ = 0;
};

}  // namespace

std::unique_ptr<Device> open_model(const std::string& library_path, const std::string& argument) {
  return std::make_unique<ModelDevice>(library_path, argument);
}

}  // namespace manysuns
