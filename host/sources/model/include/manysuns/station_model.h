/* A station model: all that lies beyond the FPGA's pins, as a shared library that `manysuns --device model` loads.
 * The flash kernel's own source then runs against it, sample by sample. This header is C99, and C++ too. */
#ifndef MANYSUNS_STATION_MODEL_H
#define MANYSUNS_STATION_MODEL_H

/* NOLINTBEGIN(modernize-*,cppcoreguidelines-*,performance-enum-size): this is C. */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
  MANYSUNS_SAMPLES_PER_SECOND = 1000000,
  MANYSUNS_LED_CHANNELS = 8,
  MANYSUNS_LED_FULL_SCALE = 65535,
  /* A converter's codes run from minus this to this minus one, over the range that the station file gives it. */
  MANYSUNS_ADC_FULL_SCALE = 1 << 17,
  /* The same for the load, over the range of the wide voltage or of the current. */
  MANYSUNS_LOAD_FULL_SCALE = 1 << 19,
  MANYSUNS_LOAD_OPEN = 0,
  MANYSUNS_LOAD_VOLTAGE = 1,
  MANYSUNS_LOAD_CURRENT = 2
};

/* The outputs for one sample period. All zeros is dark and open. */
struct ManysunsDacBeat {
  uint16_t led[MANYSUNS_LED_CHANNELS];
  int32_t load;
  uint32_t load_mode;
  uint32_t reserved[2];
};

/* What the converters read at the end of that period. Current is positive when the cell delivers power. */
struct ManysunsAdcBeat {
  uint64_t clock; /* The caller sets it. */
  int32_t voltage;
  int32_t wide_voltage;
  int32_t current;
  int32_t light;
  int16_t temperature;       /* Of the cell, in hundredths of a degree Celsius. */
  uint16_t interlock_closed; /* At zero, nothing is switched on. */
  uint32_t serial;           /* Of the front end. A calibration belongs to one serial number. */
};

/* The library defines these four. They are called by one thread at a time, but not always by the same one. */

/* `argument` is the text of --model-arg, or empty. On failure, say why on standard error and return NULL. */
void* manysuns_model_open(const char* argument);
/* Before each flash: put a cell in the nest, dark and at rest. Flashes count from 0 in each process. */
void manysuns_model_nest(void* model, uint64_t flash);
/* One sample. It reads a ManysunsDacBeat and fills in a ManysunsAdcBeat, which starts as all zeros. */
void manysuns_model_answer(void* model, const void* dac_beat, void* adc_beat);
void manysuns_model_close(void* model);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,cppcoreguidelines-*,performance-enum-size) */

#endif
