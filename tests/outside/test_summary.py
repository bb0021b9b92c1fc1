"""What `analyze` tells a reader of how sure its values are."""
import json
import re
import unittest

from product import ROOT, manysuns


class Summary(unittest.TestCase):
    def test_the_terminal_shows_the_sigma_of_rs(self):
        table = ROOT / "tests/reference/noisy-topcon.csv"
        turek = json.loads(manysuns("analyze", table, "--json"))["turek"]
        self.assertEqual(turek["rs_mpp_from"], "surface")
        shown = re.search(r"Rs at maximum power +(\S+) mΩ +± (\S+)", manysuns("analyze", table))
        self.assertAlmostEqual(float(shown[1]) / turek["rs_mpp_ohm"], 1e3, delta=0.1)
        self.assertAlmostEqual(float(shown[2]) / turek["sigma_rs_mpp_ohm"], 1e3, delta=50)

    def test_the_manual_lists_every_code_of_the_analysis(self):
        codes = set(re.findall(r'\bk\w+\{\s*"(\w+)",', (ROOT / "host/analysis/diagnostic_kinds.h").read_text()))
        listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/methods.md").read_text()))
        self.assertGreater(len(codes), 40)
        self.assertEqual(codes - listed, set())


if __name__ == "__main__":
    unittest.main()
