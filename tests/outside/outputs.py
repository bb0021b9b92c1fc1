"""Makes the program give every kind of output that other programs may rely on."""
import collections
import functools
import re
import tempfile
from pathlib import Path

from product import ROOT, Station, eventually, json_lines, make_product, manysuns, replay

# A short baseline, and then a step in the lifetime that the charts must see. Some cells are bad, and some flashes.
EVENTFUL = ("--seed", 3, "--defect-rate", 0.15, "--fault-rate", 0.2, "--spc-subgroup", 2, "--spc-baseline", 3,
            "--spc-rules", "5,6", "--drift", "lifetime", "--drift-start", 9, "--drift-size", 0.5)
CELLS = [f"cell-{letter}" for letter in "abcdefghijklmnop"]
ONE_SWEEP = """phase = [{ kind = "sweep", suns = 1, voltages_v = [-0.1, 0.5, 0.72], durations_ms = [1, 4] }]
cell = { area_cm2 = 330.15, isc_a = 13.6 }
"""


def from_a_line(found, data):
    with Station("--data", data, *EVENTFUL) as station:
        station.ask("start_lot", lot="L1")
        for cell in CELLS:
            station.measure(cell)
        # The feed's status and the metrics come twice a second, and must have seen the open lot.
        eventually(lambda: re.search(rf"\nmanysuns_last_seq\S* {len(CELLS)}\n", station.get("/metrics")))
        for op in ("end_lot", "end_lot", "status", "reload_recipe", "reset_spc"):
            station.ask(op)
        station.ask("end_lot", lot="L1")
        station.ask("replay", from_seq=1)
        station.ask("measure", cell_id="no request_id")
        found["metrics"] = [dict.fromkeys(re.findall(r"# TYPE (\S+ \S+)", station.get("/metrics")), 1)]
        found["routes"] = [{path: station.get(path) for path in ("/", "/cell/1", "/healthz", "/metrics")}]
        for topic, message in station.stop():
            found[topic].append(message)
    (data / "boxes.toml").write_text('capacity = 1\nlimit = [{ value = "inputs.class", max = 2 }]')
    with Station("--data", data / "boxes", "--recipe", data / "boxes.toml") as boxed:
        boxed.ask("measure", cell_id="boxed", inputs={"class": 1})
        boxed.ask("status")
        boxed.ask("change_box", bin="pass", box=1)
    make_product(data / "products/perc")
    with Station("--data", data / "checked", "--products", data / "products", "--first-product", "perc",
                 "--drift", "lifetime", "--drift-start", 2, "--drift-size", 0.5) as checked:
        checked.ask("check")
        checked.ask("measure", cell_id="early", request_id="early", reply_at="flash_over")
        checked.ask("verdict", request_id="early")
        checked.ask("change_product", product="perc")
        checked.ask("check")
        checked.ask("status")
    for request, reply in station.exchanges + boxed.exchanges + checked.exchanges:
        found["request"].append(request)
        found["reply " + ("error" if "error" in reply else request.get("reply_at", request["op"]))].append(reply)
    found["result"] += json_lines("export", "--data", data / "boxes")
    with Station("--data", data, "--deadline-ms", 0.001) as station:
        found["verdict"].append(station.measure("too late"))
    found["result"] += json_lines("export", "--data", data)
    found["result"] += replay(data, "--cells", 1)
    found["result"] += json_lines("run", "--device", "folder", "--folder", ROOT / "tests/reference", "--files", "*.csv",
                                  "--cells", 1, "--settle-s", 0.01, "--data", data / "files", "--json",
                                  "--publish", f"ipc://{data}/feed", "--control", "off", "--http", "off")
    (data / "one-sweep.toml").write_text(ONE_SWEEP)
    with Station("--data", data / "one-sweep", "--program", data / "one-sweep.toml") as station:
        station.measure("few methods")
    found["result"] += json_lines("export", "--data", data / "one-sweep")


def from_commands(found, data):
    tables = sorted((ROOT / "tests/reference").glob("*.csv"))
    (data / "recipe.toml").write_text(manysuns("defaults", "recipe"))
    for table in tables:
        found["analyze"] += json_lines("analyze", table, "--json")
    found["analyze"] += json_lines("analyze", "--data", data, "--seq", 1, "--stc", "--json")
    found["analyze-each"] = json_lines("analyze", "--each", "--json", *tables, data / "missing.csv", status=1)
    found["analyze-each"] += json_lines("analyze", "--each", "--json", "--stc", tables[0])
    found["bench --json"] = json_lines("bench", tables[0], "--repeat", 1, "--json")
    found["gauge --json"] = json_lines("gauge", "--repeats", 5, "--json")
    found["resort --json"] = json_lines("resort", "--data", data, "--recipe", data / "recipe.toml", "--json")
    found["spc --json"] = json_lines("spc", data, "--column", "stc.voc_v", "--lsl", 0.6, "--usl", 0.7, "--json")
    for name, table in (("export --format csv", manysuns("export", "--data", data, "--format", "csv")),
                        ("analyze --each", manysuns("analyze", "--each", tables[0])),
                        ("simulate", re.sub("#.*\n", "", manysuns("simulate", "-")))):
        found[name] = [dict.fromkeys(table.splitlines()[0].split(","), 1)]
    found["recipe values"] = [dict.fromkeys(manysuns("recipe", "values").split(), 1)]


@functools.cache
def outputs():
    """Samples by kind. Those with a schema have its name, and replies are under "reply OP"."""
    found = collections.defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        from_a_line(found, Path(folder))
        from_commands(found, Path(folder))
    return found


def leaves(value, path=""):
    """Each key's path and type. Bins, reasons and inputs stand under users' own names, which are no keys."""
    if isinstance(value, dict) and not path.endswith((".bins", ".reasons", ".causes", ".inputs")):
        return {leaf for key, inner in value.items() for leaf in leaves(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {f"{path} list"} | {leaf for inner in value for leaf in leaves(inner, path + "[]")}
    kinds = {dict: "object", str: "text", bool: "boolean", int: "number", float: "number"}
    return set() if value is None else {f"{path} {kinds[type(value)]}"}


def arguments(*command):
    """The command, its flags and the words that they take, and the same for the commands below it."""
    text = re.sub(r"\n {5,}", " ", manysuns(*command, "--help"))
    found = {" ".join(["manysuns", *command])}
    for name, help_text in re.findall(r"(?m)^  (--\S+|[A-Z]\S+) (.*)", text):
        name = name if name.startswith("-") else "ARGUMENT"
        words = re.search(r"One of: (.*?)( \(default|$)", help_text)
        for word in ["", *(words[1].split(", ") if words else [])]:
            found.add(" ".join(["manysuns", *command, name, word]).strip())
    for child in re.findall(r"(?m)^  (\S+)", text.partition("Commands:")[2].partition("\n\n")[0]):
        found |= arguments(*command, child)
    return found


def surface():
    """All that the program offers, a line for each item."""
    keys = {f"{kind}: {leaf[1:]}" for kind, samples in outputs().items() for one in samples for leaf in leaves(one)}
    return arguments() | keys
