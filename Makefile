# A thin door to the CMake presets. Each target installs the Debian packages that it lacks.
BUILD = cmake --build --preset release --parallel $$(nproc)

.PHONY: all run python test package check accuracy bench defaults schemas clean

all:
	@ci/install build
	@test -f build/build.ninja || cmake --preset release --log-level=warning
	@$(BUILD) --target installables

# On a terminal it goes on until Ctrl-C, so that there is time to open the dashboard.
run: all
	@build/manysuns run --rate 14400 --defect-rate 0.15 --spc-subgroup 5 --spc-baseline 10 --data build/demo-data \
		$(if $(MAKE_TERMOUT),,--cells 24)

python:
	@ci/install build python
	@cmake --preset release --log-level=warning
	@$(BUILD) --target python_module

test:
	@ci/install build python test
	@cmake --preset release --log-level=warning $(CMAKE_FLAGS)
	@$(BUILD)
	@ctest --preset release

package: all python
	@ci/install package
	@rm -rf build/packages
	@cpack --config build/CPackConfig.cmake >build/cpack.log || { cat build/cpack.log; exit 1; }
	@ls build/packages/*.deb

check:
	@ci/all

accuracy: all
	@ci/install bench
	@$(BUILD) --target benchmarks
	@build/bench/bench_accuracy
	@build/bench/bench_lengths | bench/plot_lengths.py build/flash-length.png
	@build/bench/bench_damage
	@build/bench/bench_stations
	@build/bench/bench_methods
	@build/bench/bench_sorting
	@build/bench/bench_false_alarms

bench: all python
	@ci/install bench
	@$(BUILD) --target benchmarks
	@bench/all.py
	@bench/folder.py

defaults: all
	@config/teach-defaults build/manysuns config

schemas: all
	@cmake/add_values_to_schema.py build/manysuns schemas/analyze.schema.json

clean:
	rm -rf build build-*
