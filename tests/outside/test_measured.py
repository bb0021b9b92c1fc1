"""Real flashes of real modules, against their repeats and their tester's own Rs."""
import json
import lzma
import math
import os
import tempfile
import unittest
from pathlib import Path

from product import ROOT, json_lines, manysuns

REPEATS = Path(os.environ.get("MANYSUNS_MEASURED", ROOT / "../shared/measured")) / "sinton-repeats"


def rms(values):
    return math.sqrt(sum(value * value for value in values) / len(values))


@unittest.skipUnless(REPEATS.is_dir(), "no measured data; see docs/architecture.md")
class Repeats(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.inbox = self.folder / "inbox"
        self.inbox.mkdir()
        self.pairs = json.loads((REPEATS / "answers.json").read_text())
        for flash in (flash for pair in self.pairs for flash in pair):
            flash["path"] = self.inbox / Path(flash["file"]).stem
            flash["path"].write_bytes(lzma.decompress((REPEATS / flash["file"]).read_bytes()))

    def test_rs_converges_repeats_and_agrees_with_the_tester(self):
        changes, against_tester = [], []
        for pair in self.pairs:
            first, second = (json.loads(manysuns("analyze", flash["path"], "--json"))["turek"] for flash in pair)
            self.assertEqual((first["stop"], second["stop"]), ("converged", "converged"))
            self.assertAlmostEqual(first["rs_mpp_ohm"], second["rs_mpp_ohm"], delta=3 * first["sigma_rs_mpp_ohm"])
            changes.append(second["rs_mpp_ohm"] / first["rs_mpp_ohm"] - 1)
            against_tester.append(first["rs_mpp_ohm"] / pair[0]["stated_rs_ohm"] - 1)
        self.assertLess(rms(changes), 0.01)
        self.assertLess(rms(against_tester), 0.03)

    def test_the_line_sorts_them_by_rs(self):
        recipe = self.folder / "recipe.toml"
        recipe.write_text('name = "modules"\nlimit = [{ value = "turek.rs_mpp_ohm", max = 1.8 }]\n')
        results = json_lines("run", "--device", "folder", "--folder", self.inbox, "--recipe", recipe, "--json",
                             "--cells", 2 * len(self.pairs), "--data", self.folder / "data", "--control", "off",
                             "--publish", f"ipc://{self.folder}/feed", "--http", "off")
        wanted = {flash["path"].stem: flash["stated_rs_ohm"] < 1.8 for pair in self.pairs for flash in pair}
        self.assertEqual({result["cell_id"]: result["pass"] for result in results}, wanted)


if __name__ == "__main__":
    unittest.main()
