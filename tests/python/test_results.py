"""Results out, files, and a station's data folder."""
import datetime
import html
import io
import json
import pickle
import pydoc
import shutil
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pandas

import manysuns
from cells import DEVICE, PERC, REFERENCE, ROOT, curves, diode, make_data_folder, printed, program
from manysuns import Curve, analyze, analyze_each, analyze_files, read_results


class WithFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def write(self, name, header, *columns):
        np.savetxt(self.folder / name, np.transpose(columns), delimiter=",", header=header, comments="")
        return self.folder / name


class Results(WithFolder):
    def assert_attributes(self, block, wanted):
        for key, value in wanted.items():
            found = getattr(block, key)
            if isinstance(value, dict):
                self.assert_attributes(found, value)
            else:
                self.assertEqual((found, type(found)), (value, type(value)), key)

    def test_every_key_of_the_json_is_an_attribute(self):
        density = self.write("density.csv", "V (V),J (mA/cm2)", *diode(40, rs_ohm=1e-3))
        for path, flags, keywords in ((PERC, [], {}), (PERC, ["--stc"], {"stc": True}), (density, [], {}),
                                      (REFERENCE / "flash-topcon.csv", [], {})):
            wanted = printed(path, *flags)
            result = analyze_files([path], **keywords)
            for same in (result, pickle.loads(pickle.dumps(result))):
                self.assertEqual(same.to_dict(), wanted)
                self.assert_attributes(same, wanted)
                self.assertEqual(same.to_row(), result.to_row())
                np.testing.assert_array_equal(same.rs_surface.rs_ohm, result.rs_surface.rs_ohm)

    def test_what_a_device_lacks_is_none_and_a_slip_is_an_error(self):
        result = analyze(Curve(*diode()))
        self.assertEqual((result.charge, result.hysteresis, result.iv.efficiency, result.error), (None,) * 4)
        self.assertIsNone(result.methods["agarwal"].rs_ohm)
        self.assertTrue(result.methods.agarwal.unavailable)
        for block in (result, result.iv, result.methods):
            with self.assertRaises(AttributeError):
                block.pmp
        self.assertRegex(repr(result), r"^<Result iv.isc_a=8.99\d* .* turek.rs_mpp_ohm=None")

    def test_the_surface_holds_the_points(self):
        result = analyze(curves(), **DEVICE)
        surface = result.rs_surface
        points = pandas.DataFrame(result.turek.points)
        self.assertGreater(len(points), 100)
        rows, columns = np.nonzero(np.isfinite(surface.rs_ohm))
        for name in ("rs_ohm", "sigma_ohm", "current_a"):
            np.testing.assert_array_equal(getattr(surface, name)[rows, columns], points[name])
        for name in ("suns", "photocurrent_a"):
            np.testing.assert_array_equal(getattr(surface, name)[rows], points[name])

    def test_pvlibs_parameters_are_those_of_the_whole_module(self):
        thermal_v = 1.1 * 60 * 8.617333e-5 * (273.15 + 45)
        result = analyze(Curve(*diode(9, 2e-9, thermal_v, 0.3, 400)), cells_in_series=60, temperature_c=45)
        wanted = {"photocurrent": 9, "saturation_current": 2e-9, "resistance_series": 0.3, "resistance_shunt": 400,
                  "nNsVth": thermal_v}
        self.assertEqual(list(result.to_pvlib()), list(wanted))
        np.testing.assert_allclose(list(result.to_pvlib().values()), list(wanted.values()), rtol=1e-4)

    def test_a_notebook_shows_the_programs_report_and_names_stay_text(self):
        path = shutil.copy(PERC, self.folder / '<b>"x".csv')
        program("analyze", path, "--report", self.folder / "page.html")
        result = analyze_files(path)
        analyze(Curve(*diode()))
        self.assertEqual(result.to_html(), (self.folder / "page.html").read_text())
        self.assertNotIn('<b>"x"', result.to_html())
        self.assertEqual(html.unescape(result._repr_html_().split('srcdoc="')[1].split('"')[0]), result.to_html())
        self.assertIn("<svg", analyze(curves())._repr_html_().replace("&lt;", "<"))

    def test_all_that_is_public_has_help(self):
        for name in manysuns.__all__:
            self.assertGreater(len(pydoc.getdoc(getattr(manysuns, name))), 50, name)
        self.assertIn(manysuns.__version__, program("--version"))


class Files(WithFolder):
    def test_a_refusal_names_the_keyword_that_settles_it(self):
        voltage_v, current_a = diode()
        path = self.write("odd.csv", "x,y,z", current_a * 1e3, voltage_v, voltage_v)
        with self.assertRaisesRegex(ValueError, "odd.csv:1: .* name it with voltage_column"):
            analyze_files(path)
        result = analyze_files(path, voltage_column=2, current_column=["x"], current_unit="mA", suns=1, area_cm2=243)
        self.assertAlmostEqual(result.iv.efficiency, np.max(voltage_v * current_a) / 24.3, 4)
        for cause, keywords in {"current_unit is \"amps\"": {"current_unit": "amps"}, "area_cm2 is 0": {"area_cm2": 0},
                                "decimal_mark": {"decimal_mark": ";"}, "skip_rows is -1": {"skip_rows": -1}}.items():
            with self.assertRaisesRegex(ValueError, cause):
                analyze_files(path, **keywords)
        for paths, cause in (([], "no file"), (self.folder / "caf\udce9", "No such file"), ([3], "3 is no path")):
            with self.assertRaisesRegex(ValueError, cause):
                analyze_files(paths)

    def test_warnings_come_as_types_too(self):
        result = analyze_files(self.write("volts.csv", "V,I", diode()[0] * 1e3, diode()[1]))
        first = result.diagnostics[0]
        self.assertEqual((first["code"], first["option"], first["text"]),
                         ("voltage_unit_in_doubt", "voltage_unit", result.warnings[0]))
        self.assertIn("voc", first["in_doubt"])

    def test_a_format_and_a_layout_can_be_stated(self):
        voltage_v, current_a = diode()
        path = self.write("odd --area.csv", "x,y", current_a * 1e3, voltage_v)
        layout = self.folder / "layout.toml"
        layout.write_text('voltage_column = "y"\ncurrent_column = "x"\ncurrent_unit = "mA"\n')
        for result in (analyze_files(path, layout=layout, format="table"), analyze_each(path, layout=layout)[0]):
            self.assertAlmostEqual(result.iv.pmp_w, analyze(Curve(voltage_v, current_a)).iv.pmp_w, 6)
        with self.assertRaisesRegex(ValueError, "odd --area.csv: .* Without format, its content decides"):
            analyze_files(path, format="sinton")
        with self.assertRaisesRegex(ValueError, "voltage_unit cannot be used for the format halm"):
            analyze_files(ROOT / "tests/formats/samples/halm.txt", voltage_unit="mV")

    def test_each_gives_the_rows_of_the_program(self):
        cells = self.write("cells.csv", "V px1,I px1,V px2,I px2", *diode(9), *diode(8.8))
        paths = [PERC, self.folder / "missing.csv", cells]
        results = analyze_each(paths)
        self.assertEqual([result.device for result in results], [None, None, "px 1", "px 2"])
        self.assertEqual((results[1].iv.pmp_w, results[1].warnings, results[1].file), (None, [], str(paths[1])))
        self.assertIn("No such file", results[1].to_html())
        table = pandas.DataFrame([result.to_row() for result in results])
        wanted = pandas.read_csv(io.StringIO(program("analyze", "--each", *paths, status=1)))
        self.assertEqual(list(table), list(wanted))
        for name in wanted.select_dtypes("number").dropna(axis=1, how="all"):
            np.testing.assert_allclose(table[name].astype(float), wanted[name], rtol=1e-12)
        self.assertEqual(analyze_files(cells, cell=2).iv.pmp_w, results[3].iv.pmp_w)


class DataFolder(WithFolder):
    def assert_is_the_export(self, data):
        wanted = pandas.json_normalize([json.loads(line) for line in program("export", "--data", data).splitlines()])
        table = pandas.DataFrame(read_results(data))
        no_columns = ["schema", "time", "diagnostics", "typed_reasons"]
        for name in wanted.drop(columns=no_columns, errors="ignore").dropna(axis=1, how="all"):
            values = wanted[name].map(lambda value: " | ".join(value) if isinstance(value, list) else value)
            self.assertEqual(table[name].dropna().tolist(), values.dropna().tolist(), name)
        self.assertEqual(list(table.time.dt.tz_localize("UTC")), list(pandas.to_datetime(wanted.time)))
        return table

    def test_it_holds_what_export_prints(self):
        data = self.folder / "data"
        make_data_folder(data, 8, "--defect-rate", 0.5)
        make_data_folder(data, 4)
        table = self.assert_is_the_export(data)
        self.assertEqual([table[name].dtype for name in ("seq", "pass", "stc.pmp_w")], [np.int64, bool, float])
        ninth = table.time[8].to_pydatetime()
        ahead = datetime.timedelta(hours=2)
        elsewhere = (ninth + ahead).replace(tzinfo=datetime.timezone(ahead))
        for limits, seqs in (({"lot": "B"}, []), ({"from_seq": 3, "to_seq": 4}, [3, 4]),
                             ({"since": elsewhere, "to_seq": 9}, [9]), ({"until": ninth, "from_seq": 8}, [8]),
                             ({"until": "2001-01-01"}, [])):
            picked = read_results(data, columns=["iv.ff", "seq"], **limits)
            self.assertEqual((list(picked), picked["seq"].tolist()), (["iv.ff", "seq"], seqs))
        self.assertIn("stc.pmp_w", read_results(data, lot="C"))
        for cause, keywords in {"has a value \"pmp\"": {"columns": ["pmp"]}, "no time": {"since": "May"}}.items():
            with self.assertRaisesRegex(ValueError, cause):
                read_results(data, **keywords)

    def test_the_folders_of_earlier_releases_open(self):
        for index, stored in enumerate(ROOT.glob("tests/releases/*/data")):
            self.assertGreater(len(self.assert_is_the_export(shutil.copytree(stored, self.folder / str(index)))), 0)
        self.assertTrue(list(self.folder.iterdir()))

    def test_a_folder_without_results_is_named_and_left_alone(self):
        with self.assertRaisesRegex(ValueError, str(self.folder)):
            read_results(self.folder)
        self.assertEqual(list(self.folder.iterdir()), [])
