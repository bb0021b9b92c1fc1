"""Causes, and what a station remembers: through a kill, a backup and the cap."""
import re
import shutil
import tempfile
import unittest
from pathlib import Path

from product import Station, eventually, json_lines, manysuns
from test_factory import alarms

CAUSES = {"shunt": "shunt", "local_shunt": "shunt", "breakdown": "breakdown", "broken_fingers": "fingers",
          "poor_contact": "contacts", "low_lifetime": "recombination", "dark_corner": "recombination",
          "cut_edge": "recombination", "lost_area": "current", "crack": "uneven", "poor_probe": "uneven"}
NO_SOCKETS = ("--http", "off", "--control", "off", "--publish", "tcp://127.0.0.1:*")


class InAFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.data = ("--data", self.folder / "data")

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)
        return self.folder / name

    def events(self, data=None):
        return json_lines("export", "--events", "--data", data or self.data[1])


class Causes(InAFolder):
    def test_the_twins_defects_get_their_causes_and_resort_finds_the_same(self):
        results = json_lines("run", "--cell-type", "hjt", "--defect-rate", 1, "--severity", 0.85, "--cells", 60,
                             "--rate", "max", "--json", *self.data, *NO_SOCKETS)
        rejects = [result for result in results if result["bin"] == "reject"]
        wrong = [r["truth"]["defect"] for r in rejects if r["cause"] != CAUSES[r["truth"]["defect"]]]
        self.assertGreater(len(rejects), 50)
        self.assertLessEqual(len(wrong), 3, wrong)
        recipe = self.write("r.toml", manysuns("defaults", "recipe", "--cell-type", "hjt"))
        counts = json_lines("resort", "--recipe", recipe, "--json", *self.data)[0]
        self.assertEqual(counts["resorted"], counts["stored"])
        self.assertEqual(sum(counts["stored"]["causes"].values()), len(rejects))

    def test_cracked_cells_are_called_cracked_everywhere(self):
        with Station(*self.data, "--cell-type", "topcon", "--defect", "crack", "--defect-rate", 1) as station:
            for cell in range(10):
                self.assertEqual(station.measure(str(cell))["cause"], "uneven")
            self.assertIn("from cell 1 on: A crack", alarms(station)["reject_run"])
            status = station.ask("status")
            self.assertEqual(status["causes"], {"uneven": 10})
            self.assertNotIn("lr_rs.infinity_ohm", status["reasons"])
            eventually(lambda: re.search(r'\nmanysuns_causes_total{\S*cause="uneven"\S*} 10', station.get("/metrics")))
            for page in ("/", "/cell/1", "/report"):
                self.assertIn("A crack, or one poor probe", station.get(page), page)

    def test_a_missing_input_raises_an_alarm_that_blames_no_cell(self):
        recipe = self.write("r.toml", 'limit = [{ value = "inputs.colour", max = 1 }]')
        with Station(*self.data, "--recipe", recipe, "--reject-run", 2) as station:
            verdicts = [station.measure(cell) for cell in "ab"]
            self.assertEqual((verdicts[1]["cause"], verdicts[1]["typed_reasons"]),
                             (None, [{"kind": "missing", "value": "inputs.colour", "measured": None, "bound": None}]))
            self.assertIn("went to re-test, from cell 1 on: Colour is missing", alarms(station)["reject_run"])


class Restarts(InAFolder):
    def test_a_lots_counts_are_the_same_after_a_kill_and_when_it_is_opened_again(self):
        flags = (*self.data, "--defect-rate", 0.4, "--fault-rate", 0.15)
        with Station(*flags) as station:
            station.measure("before")
            self.assertIsNone(station.ask("status")["lot_counts"])
            station.ask("start_lot", lot="L")
            for cell in range(30):
                station.measure(str(cell))
            counts = station.ask("status")["lot_counts"]
            station.process.kill()
        self.assertTrue(counts["cells"] == 30 and counts["causes"] and counts["not_measured"], counts)
        with Station(*flags) as station:
            self.assertEqual(station.ask("status")["lot_counts"], counts)
            eventually(lambda: f"{100 * counts['yield']:.1f}" in station.get("/").partition("Yield, %")[2][:60])
            self.assertEqual(station.ask("end_lot"), {"lot": "L", "in_flight": 0} | counts)
            station.measure("between")
            station.ask("start_lot", lot="L")
            self.assertEqual(station.ask("status")["lot_counts"], counts)

    def test_counts_runs_and_events_outlive_the_cap_and_a_backup(self):
        recipe = self.write("r.toml", 'limit = [{ value = "stc.voc_v", min = 0.9 }]')
        manysuns("run", "--cells", 3, "--rate", "max", "--defect-rate", 0, "--data", self.folder / "few", *NO_SOCKETS)
        with Station(*self.data, "--recipe", recipe) as station:
            station.ask("start_lot", lot="L")
        manysuns("run", "--device", "replay", "--replay-from", self.folder / "few", "--cells", 900, "--rate", "max",
                 "--results-cap-mb", 0.5, "--recipe", recipe, "--quiet", *self.data, *NO_SOCKETS)
        manysuns("backup", self.folder / "copy", *self.data)
        with Station("--data", self.folder / "copy", "--recipe", recipe) as station:
            status = station.ask("status")
            self.assertGreater(status["first_seq"], 100)
            self.assertEqual([status["lot_counts"][key] for key in ("failed", "reasons", "causes")],
                             [900, {"stc.voc_v": 900}, {"recombination": 900}])
            self.assertIn("900 cells in a row failed for one reason, from cell 1 on", alarms(station)["reject_run"])
        self.assertEqual([event["event"] for event in self.events(self.folder / "copy")],
                         ["start", "start_lot", "start", "alarm", "start"])

    def test_each_change_is_an_event_that_outlives_a_kill(self):
        text = 'capacity = 1\nlimit = [{ value = "iv.pmp_w", min = 1 }]\n'
        recipe = self.write("r.toml", text)
        with Station(*self.data, "--recipe", recipe, "--defect-rate", 0) as station:
            station.ask("start_lot", lot="L")
            station.measure("a")
            self.assertIn("box_full", alarms(station))
            station.ask("change_box", bin="pass")
            self.assertEqual(alarms(station), {})
            recipe.write_text(text + "# Changed.\n")
            reloaded = station.ask("reload_recipe")
            station.ask("reset_spc")
            station.ask("end_lot")
            station.process.kill()
        events = {event["event"]: event for event in self.events()}
        self.assertEqual(set(events), {"start", "start_lot", "alarm", "change_box", "alarm_over", "reload_recipe",
                                       "reset_spc", "end_lot"})
        self.assertEqual((events["start_lot"]["seq"], events["end_lot"]["seq"], events["end_lot"]["lot"]), (1, 2, "L"))
        self.assertEqual(events["reload_recipe"]["recipe_hash"], reloaded["recipe_hash"])
        self.assertEqual((events["alarm"]["code"], events["change_box"]["box"]), ("box_full", 1))

    def test_a_recipe_chooses_the_charts_and_their_signals_are_among_the_events(self):
        def charted(station):
            return set(re.findall(r'\nmanysuns_spc_alarm{\S*value="([^"]+)"', station.get("/metrics")))
        recipe = self.write("r.toml", 'limit = [{ value = "iv.pmp_w", min = 1 }]\n')
        with Station(*self.data, "--recipe", recipe, "--spc-subgroup", 2, "--spc-baseline", 2) as station:
            self.assertLessEqual({"turek.rs_mpp_ohm", "turek.unevenness", "stc.pmp_w"}, charted(station))
            recipe.write_text(recipe.read_text() + 'chart = [{ value = "inputs.grey-level" }]\n')
            station.ask("reload_recipe")
            for level in (1, 2, 1, 2, 50, 51):
                station.ask("measure", cell_id="c", inputs={"grey-level": level})
            eventually(lambda: "Grey-level has moved up" in station.get("/"))
            self.assertEqual(charted(station), {"inputs.grey-level", "yield"})
        signals = {(event["value"], event["seq"]) for event in self.events() if event["event"] == "signal"}
        self.assertEqual(signals, {("inputs.grey-level", 6)})


class Products(InAFolder):
    def setUp(self):
        super().setUp()
        for kind in ("station", "program"):
            self.write(f"products/A/{kind}.toml", manysuns("defaults", kind))
        self.write("products/A/recipe.toml", 'capacity = 50\nlimit = [{ value = "iv.pmp_w", min = 1 }]\n')
        self.write("products/A/check.toml",
                   'name = "S"\ncheck = [{ value = "stc.pmp_w", certified = 9, tolerance_percent = 1 }]\n')
        shutil.copytree(self.folder / "products/A", self.folder / "products/B")
        self.flags = (*self.data, "--products", self.folder / "products", "--first-product", "A", "--defect-rate", 0)

    def test_two_products_never_share_a_box(self):
        with Station(*self.flags) as station:
            station.measure("a")
            station.ask("change_product", product="B")
            self.assertIn('Box 1 of bin "pass" holds another product', alarms(station)["box_full"])
            self.assertEqual(station.measure("b")["box"], {"number": 2, "count": 1, "capacity": 50})
            station.process.kill()
        with Station(*self.flags) as station:
            self.assertIn('Box 1 of bin "pass" holds another product', alarms(station)["box_full"])
            station.ask("change_box", bin="pass")
            self.assertEqual((station.measure("c")["box"]["count"], alarms(station)), (2, {}))
            station.ask("change_product", product="A")
            self.assertEqual(station.measure("d")["box"], {"number": 3, "count": 1, "capacity": 50})

    def test_a_box_of_a_bin_that_the_next_product_lacks_must_be_changed_too(self):
        self.write("products/B/recipe.toml", 'bin_by = "iv.pmp_w"\nbin = [{ name = "other", min = 1 }]\n')
        with Station(*self.flags) as station:
            station.measure("a")
            station.ask("change_product", product="B")
            self.assertIn("holds another product", alarms(station)["box_full"])
            station.ask("change_box", bin="pass")
            self.assertEqual(alarms(station), {})

    def test_a_failed_check_casts_doubt_only_on_its_own_products_cells(self):
        with Station(*self.flags) as station:
            for product in "ABAB":
                station.ask("change_product", product=product)
                for cell in "12":
                    station.ask("measure", cell_id=product + cell)
            check = station.ask("check")
            self.assertEqual((check["pass"], check["cause"]), (False, None))
            station.process.kill()
        with Station(*self.flags) as station:
            self.assertEqual(station.ask("status")["check"]["suspect_spans"],
                             [{"from_seq": 3, "to_seq": 4}, {"from_seq": 7, "to_seq": 8}])
            self.assertIn("Cells 3 to 4 and 7 to 8 were sorted", alarms(station)["check_failed"])
            station.ask("change_product", product="A")
            self.assertNotIn("check_failed", alarms(station))
