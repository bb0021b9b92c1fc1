"""Arrays in: every kind of them, and what is no measurement."""
import array
import datetime
import json
import signal
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas

import manysuns
from cells import DEVICE, PERC, REFERENCE, columns, curves, diode, family, printed
from manysuns import Curve, Flash, IscVocSeries, analyze, analyze_many


def in_packed_records(values):
    records = np.zeros(len(values), dtype=[("flag", "u1"), ("value", "f8")])
    records["value"] = values
    return records["value"]


class Arrays(unittest.TestCase):
    def test_curves_give_what_the_program_gives_and_what_ngspice_solved(self):
        result = analyze(curves(), **DEVICE)
        self.assertEqual(result.to_dict(), printed(PERC) | {"read": []})
        truth = json.loads(PERC.with_suffix(".truth.json").read_text())
        self.assertAlmostEqual(result.iv.pmp_w / truth["iv"]["pmp_w"], 1, delta=1e-4)
        self.assertAlmostEqual(result.turek.rs_mpp_ohm / truth["rs_mpp_ohm"], 1, delta=0.01)

    def test_any_array_like_gives_the_same(self):
        wanted = analyze(curves(), **DEVICE).to_row()
        for convert in (list, tuple, iter, in_packed_records, pandas.Series, pandas.Index, np.ma.array,
                        lambda x: np.repeat(x, 3)[::3], lambda x: x[::-1].copy()[::-1], lambda x: x.astype(">f8"),
                        lambda x: x.astype(object), lambda x: x[:, np.newaxis], lambda x: array.array("d", x),
                        lambda x: np.frombuffer(x.tobytes()),
                        lambda x: pandas.Series(x, index=range(len(x), 0, -1), dtype="Float64")):
            self.assertEqual(analyze(curves(convert), **DEVICE).to_row(), wanted, convert)
        curve = Curve([0, 1], (2, 3), 1)
        self.assertEqual((curve.voltage_v.tolist(), curve.current_a.tolist(), curve.suns), ([0, 1], [2, 3], 1))
        single = analyze(curves(lambda x: x.astype(np.float32)), area_cm2=np.float32(330), cells_in_series=np.int64(1))
        self.assertAlmostEqual(single.turek.rs_mpp_ohm / wanted["turek.rs_mpp_ohm"], 1, delta=1e-3)

    def test_missing_points_are_left_out(self):
        voltage_v, current_a = diode()
        lost = np.arange(len(current_a)) % 17 == 0
        wanted = analyze(Curve(voltage_v[~lost], current_a[~lost])).iv.pmp_w
        for holed in (np.where(lost, np.nan, current_a), np.ma.array(np.where(lost, 99, current_a), mask=lost),
                      pandas.Series(current_a, dtype="Float64").mask(lost), np.where(lost, None, current_a).tolist()):
            self.assertAlmostEqual(analyze(Curve(voltage_v, holed)).iv.pmp_w, wanted, 9)

    def test_points_in_any_order_and_with_any_signs_give_the_same_cell(self):
        wanted = analyze(curves(), **DEVICE)
        random = np.random.default_rng(1)
        for _ in range(20):
            volts, amperes = random.choice([-1, 1], 2)
            turned = []
            for voltage_v, current_a, suns in family():
                order = random.permutation(len(voltage_v)) if random.random() < 0.1 else slice(None, None, volts)
                turned.append(Curve(volts * voltage_v[order], amperes * current_a[order], suns))
            random.shuffle(turned)
            result = analyze(turned, **DEVICE)
            self.assertAlmostEqual(result.iv.pmp_w / wanted.iv.pmp_w, 1, 7)
            self.assertAlmostEqual(result.turek.rs_mpp_ohm / wanted.turek.rs_mpp_ohm, 1, 5)

    def test_sweeps_at_one_light_are_never_taken_for_two_lights(self):
        up, down = diode(8.9), [values[::-1] for values in diode(9.1)]
        for data in ([Curve(*up, 1), Curve(*down, 1)], [Curve(*up), Curve(*down)], Curve(*np.hstack([up, down]))):
            result = analyze(data)
            self.assertIsNone(result.turek.rs_mpp_ohm)
            self.assertAlmostEqual(result.hysteresis.index, 0.022, delta=0.002)
        with self.assertRaisesRegex(ValueError, r"same light, but differ: \(1\) curves\[0\]"):
            analyze([Curve(*up, 1), Curve(*diode(9.2), 1)])

    def test_watts_a_square_metre_are_not_believed_as_suns(self):
        result = analyze(Curve(*diode(), suns=1000), area_cm2=243)
        self.assertIsNone(result.iv.efficiency)
        self.assertIn("cannot be 1000 suns", result.warnings[0])

    def test_tidy_leaves_out_a_spike(self):
        voltage_v, current_a = diode()
        wanted = analyze(Curve(voltage_v, current_a)).iv.pmp_w
        current_a[np.argmax(voltage_v * current_a)] *= 1.3
        result = analyze(Curve(voltage_v, current_a), tidy=True)
        self.assertAlmostEqual(result.iv.pmp_w / wanted, 1, 4)
        self.assertIn("1 spike left out", result.warnings[0])

    def test_a_series_beside_one_curve_gives_rs(self):
        suns = np.geomspace(0.01, 1.2, 60)
        voc_v = [np.interp(0, current_a[::-1], voltage_v[::-1]) for voltage_v, current_a in map(diode, 9 * suns)]
        for series in (IscVocSeries(isc_a=9 * suns, voc_v=voc_v), IscVocSeries(suns=suns, voc_v=voc_v)):
            self.assertAlmostEqual(analyze([Curve(*diode(), 1), series]).turek.rs_mpp_ohm, 0.004, delta=1e-4)

    def test_isc_against_light_serves_agarwals_method(self):
        suns = np.linspace(1, 60, 60)
        isc_a = [np.interp(0, *diode(9 * light, rs_ohm=0.004)) for light in suns]
        result = analyze([Curve(*diode(), 1), IscVocSeries(suns=suns, isc_a=isc_a)], temperature_c=25, ideality=1.1)
        self.assertAlmostEqual(result.methods.agarwal.rs_ohm, 0.004, delta=4e-4)

    def test_a_flash_gives_what_the_program_gives(self):
        path = REFERENCE / "flash-perc.csv"
        flash = columns(path)
        wanted = printed(path, "--thickness-um", 160, "--stc", "--temperature", 30) | {"read": []}
        stated = {"area_cm2": wanted["area_cm2"], "temperature_c": 30, "thickness_um": 160, "stc": True}
        self.assertEqual(analyze(Flash(**flash), **stated).to_dict(), wanted)
        for other in ({"time_s": pandas.to_timedelta(flash["time_s"], "s")}, {"current_a": -flash["current_a"]}):
            self.assertAlmostEqual(analyze(Flash(**flash | other), **stated).iv.pmp_w, wanted["iv"]["pmp_w"], 5)
        self.assertEqual(analyze(Flash(**flash), correct_charge=False).iv.pmp_w,
                         printed(path, "--no-charge-correction")["iv"]["pmp_w"])

    def test_a_flash_takes_times_of_any_kind(self):
        flash = columns(REFERENCE / "flash-perc.csv")
        micros = np.round((flash["time_s"] - flash["time_s"][0]) * 1e6)
        wanted = analyze(Flash(**flash | {"time_s": micros / 1e6})).iv.pmp_w
        durations = [datetime.timedelta(microseconds=value) for value in micros]
        # Summer time begins within the flash.
        times = [datetime.datetime(2026, 3, 29, 0, 59, 59, 995000) + duration for duration in durations]
        zoned = pandas.Series(times).dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
        for time_s in (durations, times, zoned, pandas.DatetimeIndex(zoned), [time.to_pydatetime() for time in zoned]):
            self.assertAlmostEqual(analyze(Flash(**flash | {"time_s": time_s})).iv.pmp_w, wanted, 9)
        with self.assertRaisesRegex(ValueError, "time_s must be an array"):
            Flash(**flash | {"time_s": [*times[:-1], zoned.iloc[-1]]})

    def test_poor_data_gives_none_and_a_reason(self):
        for tidy in (False, True):
            for curve in (Curve([0, 1], [1, 0]), Curve([np.nan] * 9, [1] * 9), Curve([0] * 9, [0] * 9, 1)):
                result = analyze(curve, tidy=tidy)
                self.assertEqual((result.iv.pmp_w, result.turek.rs_mpp_ohm, result.to_pvlib()), (None, None, None))
                self.assertTrue(result.warnings and result.to_html())
                self.assertEqual(result.rs_surface.rs_ohm.size, 0)

    def test_bad_input_names_its_cause(self):
        curve = Curve(*diode())
        flash = Flash(time_s=[0, 1, 1], suns=[1] * 3, voltage_v=[0] * 3, current_a=[1] * 3)
        for cause, call in {
            "voltage_v has 3, current_a has 2": lambda: Curve([1, 2, 3], [1, 2]),
            "voltage_v is empty": lambda: Curve(np.zeros(0), np.zeros(0)),
            r"current_a must have one dimension.*\(2, 2\)": lambda: Curve([1, 2], np.eye(2)),
            "voltage_v must have one dimension": lambda: Curve(1.0, [1.0]),
            "voltage_v must be an array.*0,5": lambda: Curve(["0,5"], [1]),
            "current_a must be an array.*complex": lambda: Curve([1], [1j]),
            "suns is 'one'": lambda: Curve([1], [1], "one"),
            "suns and external_ohm must be finite": lambda: analyze(Curve(*diode(), np.nan)),
            "two of isc_a": lambda: IscVocSeries(voc_v=[1]),
            "time_s must rise": lambda: analyze(flash),
            "second flash": lambda: analyze([flash, flash]),
            "no curve, series or flash": lambda: analyze([]),
            "not of str; analyze_files": lambda: analyze("cell.csv"),
            "not of DataFrame$": lambda: analyze(pandas.DataFrame({"voltage_v": [1]})),
            "not of ndarray": lambda: analyze(diode()),
            "area_cm2 is -1": lambda: analyze(curve, area_cm2=-1),
            "temperature_c is 298": lambda: analyze(curve, temperature_c=298),
            "cells_in_series is 1.5": lambda: analyze(curve, cells_in_series=1.5),
            "junctions is 0": lambda: analyze(curve, junctions=0),
            "ideality is 0": lambda: analyze(curve, ideality=0),
            "need stc=True": lambda: analyze(curve, alpha_per_k=1e-3),
            r"cells\[1\]: area_cm2 is 0": lambda: analyze_many([curve] * 3, area_cm2=[1e3, 0, -1]),
            r"cells\[1\]: there is no curve": lambda: analyze_many([curve, []]),
            "area_cm2 has 1 values for 2 cells": lambda: analyze_many([curve] * 2, area_cm2=[1]),
            "threads is 0": lambda: analyze_many([curve], threads=0),
        }.items():
            with self.subTest(cause), self.assertRaisesRegex(ValueError, cause):
                call()


class ManyCells(unittest.TestCase):
    def test_each_gets_its_own_result_in_order(self):
        cells = [Curve(*diode(5 + index / 50), 1) for index in range(200)]
        areas = pandas.Series([np.nan, *range(301, 500)], index=range(200, 0, -1))
        wanted = [analyze(cell, area_cm2=area).to_row() for cell, area in zip(cells, [None, *range(301, 500)])]
        for threads in (None, 1, 7):
            self.assertEqual([r.to_row() for r in analyze_many(iter(cells), area_cm2=areas, threads=threads)], wanted)
        self.assertEqual(analyze_many([]), [])

    def test_threads_of_the_user_keep_their_own_options(self):
        data = curves()
        factors = [1.0, 2.0, 3.0] * 20
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda g: analyze(data, lr_g=g).lr_rs.to_dict(), factors))
        self.assertEqual(found, [printed(PERC, "--lr-g", g, "--temperature", 25)["lr_rs"] for g in factors[:3]] * 20)

    def test_python_can_end_while_a_daemon_thread_is_at_work(self):
        for call in ("analyze(curves)", "analyze_many([curves] * 5000)", f"analyze_each([{str(PERC)!r}] * 500)"):
            script = f"""if True:
                import threading, time, cells, manysuns
                curves = cells.curves()
                threading.Thread(target=lambda: all(manysuns.{call} for _ in iter(int, 1)), daemon=True).start()
                time.sleep(0.3)"""
            for _ in range(3):
                self.assertEqual(subprocess.run([sys.executable, "-B", "-c", script], timeout=60).returncode, 0, call)

    def test_a_signal_ends_a_long_call(self):
        def interrupt(*_):
            raise KeyboardInterrupt

        previous = signal.signal(signal.SIGALRM, interrupt)
        self.addCleanup(signal.signal, signal.SIGALRM, previous)
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        # Left alone, it would take many minutes.
        with self.assertRaises(KeyboardInterrupt):
            manysuns.analyze_each([PERC] * 200_000, threads=1, voltage_column="none such")
