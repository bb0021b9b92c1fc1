"""The JSON Schemas, against what the program really prints and sends."""
import copy
import json
import subprocess
import tempfile
import unittest
from pathlib import Path

import jsonschema

from outputs import outputs
from product import PROGRAM, ROOT

FOLDER = ROOT / "schemas"


def load(name):
    return json.loads((FOLDER / f"{name}.schema.json").read_text())


def validator(kind, folder=FOLDER):
    name, _, op = kind.partition(" ")
    schema = {"$ref": f"{name}.schema.json" + (f"#/$defs/{op}" if op else "")}
    return jsonschema.Draft202012Validator(schema, resolver=jsonschema.RefResolver(folder.as_uri() + "/", schema))


def samples():
    """Those that have a schema, as (kind, sample)."""
    return [(kind, one) for kind, all_of_kind in outputs().items() for one in all_of_kind
            if (FOLDER / f"{kind}.schema.json").exists() or kind.startswith("reply ")]


def variants(value, seen, path=""):
    """Puts a value of no JSON type in the place of each key in turn, once for each path, and yields that path."""
    for key, inner in list(value.items() if isinstance(value, dict) else enumerate(value[:1])):
        own = f"{path}/{key}"
        if own not in seen:
            seen.add(own)
            value[key] = b""
            yield own
            value[key] = inner
        if isinstance(inner, (dict, list)):
            yield from variants(inner, seen, own)


def shortened(value):
    if isinstance(value, dict):
        return {key: shortened(inner) for key, inner in value.items()}
    return [shortened(inner) for inner in value[:2]] if isinstance(value, list) else value


class Schemas(unittest.TestCase):
    def test_each_is_sound_and_has_samples(self):
        kinds = {kind for kind, _ in samples()}
        for path in FOLDER.glob("*.json"):
            jsonschema.Draft202012Validator.check_schema(json.loads(path.read_text()))
            self.assertIn(path.name.removesuffix(".schema.json"), kinds | {"reply"})
        self.assertLessEqual({"reply " + op for op in load("reply")["$defs"]}, kinds)
        outcomes = {(verdict["measured"], verdict["pass"]) for verdict in outputs()["verdict"]}
        self.assertEqual(outcomes, {(True, True), (True, False), (False, False)})

    def test_real_output_is_valid(self):
        for kind, sample in samples():
            validator(kind).validate(sample)
            if kind.startswith("reply "):
                validator("reply").validate(sample)

    def test_every_key_of_real_output_is_described(self):
        """The schemas admit unknown keys, so a key counts as described only if spoiling it is noticed."""
        seen = set()
        for kind, sample in samples():
            checker, spoilt = validator(kind), shortened(sample)
            for path in variants(spoilt, seen, kind):
                self.assertFalse(checker.is_valid(spoilt), path)

    def test_the_table_of_values_fills_in_the_schema_and_has_nothing_to_add_to_todays(self):
        def filled(schema):
            path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "schema.json"
            path.write_text(json.dumps(schema))
            subprocess.run([ROOT / "cmake/add_values_to_schema.py", PROGRAM, path], check=True,
                           capture_output=True)
            return json.loads(path.read_text())
        self.assertEqual(filled(load("analyze")), load("analyze"), "run `make schemas`")
        lacking = load("analyze")
        del lacking["$defs"]["curve"]["properties"]["isc_a"], lacking["$defs"]["analysis"]["properties"]["two_diode"]
        definitions = filled(lacking)["$defs"]
        self.assertEqual(definitions["curve"], load("analyze")["$defs"]["curve"])
        self.assertEqual(definitions["analysis"]["properties"]["two_diode"]["properties"],
                         load("analyze")["$defs"]["analysis"]["properties"]["two_diode"]["properties"])

    def test_a_cell_that_was_not_measured_cannot_pass(self):
        verdict = copy.deepcopy(next(verdict for verdict in outputs()["verdict"] if verdict["pass"]))
        self.assertFalse(validator("verdict").is_valid(verdict | {"measured": False}))
