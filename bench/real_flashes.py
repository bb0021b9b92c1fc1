#!/usr/bin/python3
"""Prints the tables of docs/accuracy.md on real flashes.

Usage: real_flashes.py MEASURED [FOLDER]
MEASURED holds sinton-repeats, as docs/architecture.md describes. FOLDER holds further .mfr files, at any depth.
"""
import json
import lzma
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterable

PROGRAM = Path(__file__).resolve().parents[1] / "build/manysuns"


def analyse(path: Path) -> Any:
    return json.loads(subprocess.run([PROGRAM, "analyze", path, "--json"], capture_output=True, check=True).stdout)


def row(name: str, percents: Iterable[float]) -> None:
    values = list(percents)
    rms = math.sqrt(statistics.fmean(value * value for value in values))
    print(f"| {name} | {rms:.2f} | {max(values, key=abs):+.2f} |")


def counts(name: str, results: list[Any]) -> None:
    with_rs = [result["turek"] for result in results if result["turek"]["rs_mpp_ohm"]]
    converged = sum(result["turek"]["stop"] == "converged" for result in results)
    sigma = statistics.median(100 * turek["sigma_rs_mpp_ohm"] / turek["rs_mpp_ohm"] for turek in with_rs)
    print(f"| {name} | {len(results)} | {len(with_rs)} | {converged} | {sigma:.1f} |")


def main(measured: Path, others: list[Path]) -> None:
    folder = measured / "sinton-repeats"
    stated = [flash for pair in json.loads((folder / "answers.json").read_text()) for flash in pair]
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        for flash in stated:
            path = Path(scratch) / "module.mfr"
            path.write_bytes(lzma.decompress((folder / flash["file"]).read_bytes()))
            results.append(analyse(path))
    print("| Modules | Flashes | With Rs | Converged | Median sigma of Rs, % |\n|---|--:|--:|--:|--:|")
    counts("Weathered", results)
    for other in others:
        counts(other.name, [analyse(path) for path in sorted(other.rglob("*.mfr"))])

    rs = [result["turek"]["rs_mpp_ohm"] for result in results]
    sigma = [result["turek"]["sigma_rs_mpp_ohm"] for result in results]
    tester = [flash["stated_rs_ohm"] for flash in stated]
    firsts = range(0, len(rs), 2)
    print("\n| Difference | Rms | Worst |\n|---|--:|--:|")
    row("Rs, between the two flashes of a module, %", (100 * (rs[k + 1] / rs[k] - 1) for k in firsts))
    row("The same, in sigmas", ((rs[k + 1] - rs[k]) / math.hypot(sigma[k], sigma[k + 1]) for k in firsts))
    row("The same for the tester's own Rs, %", (100 * (tester[k + 1] / tester[k] - 1) for k in firsts))
    row("Rs, against the tester's own, %", (100 * (ours / theirs - 1) for ours, theirs in zip(rs, tester)))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
