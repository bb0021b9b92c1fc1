"""A station that sorts another tester's files."""
import hashlib
import math
import os
import shutil
import tempfile
import unittest
from pathlib import Path

from product import ROOT, Station, eventually, json_lines, manysuns

CELL = ROOT / "tests/reference/strip-perc.csv"
SAMPLES = ROOT / "tests/formats/samples"


def diode(isc_a):
    rows = "".join(f"{mv / 1000},{isc_a - 1e-11 * math.expm1(mv / 25.69):+.6f}\n" for mv in range(0, 730, 5))
    return "# temperature_c: 25\n# suns: 1\nvoltage_v,current_a\n" + rows


class Folder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.inbox, self.data = self.folder / "inbox", self.folder / "data"
        self.inbox.mkdir()

    def station(self, *flags):
        return self.enterContext(Station("--device", "folder", "--folder", self.inbox, "--data", self.data,
                                         "--settle-s", 0.05, *flags, trigger=()))

    def wait_for(self, station, seq):
        eventually(lambda: station.ask("status")["synced_seq"] >= seq)

    def test_files_without_units_are_held_to_the_scale_of_those_before_them_through_a_restart(self):
        def sort(station, name, isc_a):
            seq = station.ask("status")["seq"] + 1
            (self.inbox / name).write_text(diode(isc_a).replace("voltage_v,current_a", "U,I"))
            self.wait_for(station, seq)
            codes = [alarm["code"] for alarm in station.ask("status")["alarms"]]
            return station.ask("replay", from_seq=seq)["verdicts"][0]["bin"], codes
        station = self.station()
        self.assertEqual(sort(station, "usual.csv", 10), ("pass", []))
        self.assertEqual(sort(station, "density.csv", 30), ("retest", ["scale_changed"]))
        self.assertEqual(sort(station, "small cell.txt", 1), ("pass", []))
        station.stop()
        station = self.station()
        self.assertEqual(sort(station, "density again.csv", 31), ("retest", ["scale_changed"]))
        self.assertEqual(sort(station, "weak.csv", 8), ("pass", []))
        station.stop()
        self.assertEqual(sort(self.station("--current-unit", "A"), "larger cell.csv", 32), ("pass", []))

    def test_a_file_gives_what_analyze_gives_and_is_shown_when_it_is_gone(self):
        station = self.station()
        shutil.copy(CELL, self.inbox / "A 1.csv")
        self.wait_for(station, 1)
        (self.inbox / "bad.csv").write_text("voltage_v,current_a\n0,1\n0.1,oops\n")
        self.wait_for(station, 2)
        self.assertEqual(station.ask("measure", cell_id="x")["code"], "conflict")
        good, bad = json_lines("export", "--data", self.data)
        wanted = json_lines("analyze", CELL, "--json")[0]
        for block, key in (("iv", "pmp_w"), ("turek", "rs_mpp_ohm"), ("lr_rs", "infinity_ohm")):
            self.assertEqual(good[block][key], wanted[block][key])
        self.assertEqual((good["cell_id"], good["pass"], good["simulated"]), ("A 1", True, False))
        self.assertEqual(good["files"][0]["hash"], hashlib.sha256(CELL.read_bytes()).hexdigest()[:16])
        self.assertEqual((bad["bin"], bad["not_measured"]["cause"]), ("retest", "unreadable"))
        self.assertIn("bad.csv", bad["reasons"][0])

        (self.inbox / "A 1.csv").unlink()
        eventually(lambda: "Rs against current and light" in station.get("/cell/1"))
        self.assertIn("bad.csv", station.get("/cell/2"))
        again = json_lines("analyze", "--data", self.data, "--seq", 1, "--json")[0]
        self.assertEqual(again["turek"]["rs_mpp_ohm"], wanted["turek"]["rs_mpp_ohm"])
        self.assertEqual([topic for topic, _ in station.stop()].count("verdict"), 2)

    def test_a_cell_may_come_as_several_files(self):
        station = self.station("--files", "*.lgt", "--files", "*.jv")
        for name in ("loana.lgt", "loana.jv"):
            shutil.copy(SAMPLES / name, self.inbox)
        self.wait_for(station, 1)
        result, = json_lines("export", "--data", self.data)
        wanted = json_lines("analyze", SAMPLES / "loana.lgt", SAMPLES / "loana.jv", "--json")[0]
        self.assertEqual((result["cell_id"], result["methods"]), ("loana", wanted["methods"]))

    def test_each_file_is_sorted_once_through_kills_and_a_cap_and_is_never_changed(self):
        names = [f"c{n:04}" for n in range(1500)]
        for number, name in enumerate(names):
            (self.inbox / f"{name}.txt").write_text(diode(9 + number / 1234))
        before = sorted((file.name, file.stat().st_ctime_ns) for file in self.inbox.iterdir())
        for seq in (100, 700):
            station = self.station("--results-cap-mb", 0.5)
            self.wait_for(station, seq)
            station.process.kill()
            station.process.wait()
        station = self.station("--results-cap-mb", 0.5)
        self.wait_for(station, len(names))
        eventually(lambda: station.ask("status")["first_seq"] > 1)
        station.stop()
        self.assertEqual(sorted((file.name, file.stat().st_ctime_ns) for file in self.inbox.iterdir()), before)

        # It is the newest, so it comes after all others have been looked at.
        os.utime(self.inbox / "c0000.txt")
        (self.inbox / "last.txt").write_text(diode(9))
        station = self.station()
        self.wait_for(station, len(names) + 1)
        stored = [result["cell_id"] for result in json_lines("export", "--data", self.data)]
        self.assertEqual(stored, (names + ["last"])[-len(stored):])
        self.assertEqual(station.ask("status")["seq"], len(names) + 1)

    def test_flags_that_make_no_sense_are_refused(self):
        run = ("run", "--data", self.data, "--device", "folder")
        manysuns(*run, status=2)
        for flags in (("--trigger", "handler"), ("--files", "a.csv")):
            manysuns(*run, "--folder", self.inbox, *flags, status=2)
        manysuns("run", "--device", "folder", "--folder", self.inbox, "--data", self.inbox, status=2)
        manysuns("run", "--area", 100, status=2)
        manysuns(*run, "--folder", self.folder / "none", status=1)
        self.assertFalse(self.data.exists())
