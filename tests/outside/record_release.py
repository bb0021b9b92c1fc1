"""Writes tests/releases/VERSION from the built program. Run it once for a release, and never change what it wrote."""
import contextlib
import gzip
import os
import shutil
import subprocess
import sys

from outputs import CELLS, EVENTFUL, surface
from product import ROOT, Station, make_product, manysuns, settings_in

BOXED = 'format = 2\ncapacity = 5\nlimit = [{ value = "inputs.class", max = 2 }]\n'


def record_product(folder):
    """A check, and then a cell that only the journal has, as after a kill."""
    (make_product(folder / "products/perc") / "recipe.toml").write_text(BOXED)
    data = folder / "product-data"
    flags = ("--data", data, "--flash-cap-mb", 0, "--products", folder / "products", "--first-product", "perc")
    with Station(*flags) as station:
        station.ask("check")
        station.stop()
    before = {path: path.read_bytes() for path in data.glob("*.sqlite*")}
    with Station(*flags) as station:
        station.ask("measure", cell_id="boxed", request_id="boxed", inputs={"class": 1})
        station.process.kill()
    for path, content in before.items():
        path.write_bytes(content)


def record_other_testers_file(folder):
    with contextlib.chdir(ROOT / "tests"):
        manysuns("run", "--device", "folder", "--folder", "reference", "--files", "strip-p*.csv", "--cells", 1,
                 "--settle-s", 0.01, "--data", folder / "file-data", "--publish", "tcp://127.0.0.1:*",
                 "--control", "off", "--http", "off")


def main():
    folder = ROOT / "tests/releases" / manysuns("--version").split()[1]
    folder.mkdir()
    for kind in ("recipe", "program"):
        (folder / f"{kind}.toml").write_text(manysuns("defaults", kind))
    manysuns("calibrate", folder / "station.toml")
    with Station("--data", folder / "data", "--flash-cap-mb", 0.07, *settings_in(folder), *EVENTFUL) as station:
        station.ask("start_lot", lot="L1")
        for cell in CELLS:
            station.measure(cell)
        station.stop()
    results = manysuns("export", "--data", folder / "data")
    (folder / "export.jsonl.gz").write_bytes(gzip.compress(results.encode(), mtime=0))
    (folder / "surface.txt").write_text("".join(line + "\n" for line in sorted(surface())))
    record_product(folder)
    record_other_testers_file(folder)
    shutil.copy(ROOT / "examples/twins/slow-back-contact.toml", folder / "twin.toml")
    shutil.copytree(ROOT / "schemas", folder / "schemas")
    shutil.copytree(ROOT / "host/sources/model/include", folder / "model")
    shutil.copy(ROOT / "examples/model/simple_station.c", folder / "model")
    with open(folder / "python.txt", "w") as names:
        subprocess.run([sys.executable, "-B", ROOT / "tests/python/offered.py"], stdout=names, check=True,
                       env=os.environ | {"PYTHONPATH": str(ROOT / "build/python")})


if __name__ == "__main__":
    main()
