#!/usr/bin/python3
"""Adds each row of the table of values that analyze.schema.json lacks. `make schemas` runs it.

Usage: add_values_to_schema.py PROGRAM SCHEMA"""
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

WIDTH = 120


def own_schema(schema: Any, definitions: Any, name: str) -> Any:
    """Where a key of this block belongs: beside the block's own keys, or else in the definition that it shares."""
    shared = definitions[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    return shared if "properties" not in schema or name in shared["properties"] else schema


def add(key: str, definitions: Any) -> bool:
    *blocks, name = key.split(".")
    # The methods have one schema between them, and stc has the keys of iv.
    if blocks[:1] in (["methods"], ["stc"]):
        return False
    schema = definitions["analysis"]
    for block in blocks:
        schema = schema["properties"].setdefault(block, {"type": "object", "properties": {}})
    properties = own_schema(schema, definitions, name)["properties"]
    if name in properties:
        return False
    properties[name] = {"type": ["number", "null"]}
    return True


def laid_out(value: Any, indent: str = "", key: str = "") -> str:
    """On one line where that fits."""
    line = indent + key + json.dumps(value, ensure_ascii=False)
    if len(line) < WIDTH or not isinstance(value, (dict, list)):
        return line
    items = [(json.dumps(name) + ": ", inner) for name, inner in value.items()] if isinstance(value, dict) else [
        ("", inner) for inner in value]
    opening, closing = ("{", "}") if isinstance(value, dict) else ("[", "]")
    body = ",\n".join(laid_out(inner, indent + "  ", name) for name, inner in items)
    return f"{indent}{key}{opening}\n{body}\n{indent}{closing}"


def main(program: str, path: str) -> None:
    schema = json.loads(Path(path).read_text(encoding="utf-8"))
    keys = subprocess.run([program, "recipe", "values"], capture_output=True, text=True, check=True).stdout.split()
    added = [key for key in keys if add(key, schema["$defs"])]
    if added:
        Path(path).write_text(laid_out(schema) + "\n", encoding="utf-8")
        print("Added", ", ".join(added))


if __name__ == "__main__":
    main(*sys.argv[1:])
