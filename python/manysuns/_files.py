"""The analysis of files."""
from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, Literal, Union

from . import _native
from ._options import number, settings, thread_count, whole
from ._result import Result

Path = Union[str, "os.PathLike[str]"]
Column = Union[str, int]


def encoded(path: Any) -> bytes:
    if not isinstance(path, (str, bytes, os.PathLike)) or b"\0" in os.fsencode(path):
        raise ValueError(f"{path!r:.80} is no path")
    # To the readers, "-" is standard input.
    return b"./-" if os.fsencode(path) == b"-" else os.fsencode(path)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, (str, bytes)) else [given]


def _checked(name: str, value: Any) -> object:
    if name in ("area_cm2", "temperature_c", "thickness_um", "suns"):
        return number(name, value)
    if name in ("cells_in_series", "junctions", "skip_rows"):
        return whole(name, value, 0)
    if name in ("voltage_column", "current_column"):
        return [str(column) for column in _listed(value)]
    if name == "layout":
        return encoded(value)
    if name == "decimal_mark":
        if value not in ("point", "comma"):
            raise ValueError(f"decimal_mark is {value!r:.80}, but must be 'point' or 'comma'")
        return "." if value == "point" else ","
    return str(value)


def _reading(**given: Any) -> dict[str, object]:
    return {name: _checked(name, value) for name, value in given.items() if value is not None}


def analyze_files(paths: Path | Iterable[Path], *, area_cm2: float | None = None, temperature_c: float | None = None,
                  cells_in_series: int | None = None, junctions: int | None = None,
                  thickness_um: float | None = None, suns: float | None = None,
                  current_unit: str | None = None, voltage_unit: str | None = None, light_unit: str | None = None,
                  voltage_column: Column | Iterable[Column] | None = None,
                  current_column: Column | Iterable[Column] | None = None, light_column: Column | None = None,
                  cell: Column | None = None, sheet: Column | None = None, skip_rows: int = 0,
                  decimal_mark: Literal["point", "comma"] | None = None, format: str | None = None,
                  layout: Path | None = None, stc: bool = False,
                  alpha_per_k: float | None = None, epsilon_v: float | None = None, ideality: float = 1.0,
                  lr_g: float = 1.0, correct_charge: bool = True) -> Result:
    """Analyses the files of one device, as `manysuns analyze` does. `read` of the result says how each was read.

    Args:
        paths: One file, or several.
        area_cm2, temperature_c, cells_in_series, junctions, thickness_um: They override the files.
        suns: The intensity of curves that have no column for it.
        current_unit: For files that do not say: "A", "mA", "uA", "mA/cm2", "A/cm2" or "A/m2".
        voltage_unit, light_unit: They override a label: "V" or "mV"; "suns", "W/m2", "mW/cm2" or "%".
        voltage_column, current_column: A name or a number from 1, or one for each curve.
        light_column: A name, a number, or "none".
        cell: One of several devices in the files, by its number or name.
        sheet: A workbook's sheet, by its name or number.
        skip_rows: So many lines at the top are passed over.
        decimal_mark: The other one then marks thousands.
        format: Overrides the guess: "table", "halm", "loana", "sinton" or "sinton-suns-voc".
        layout: A TOML file that states any of the above but `cell`. The keywords override it.
        stc, alpha_per_k, epsilon_v, ideality, lr_g, correct_charge: As for `analyze`.

    Raises:
        ValueError: With the file, the line and the cause, and the keyword that helps.
    """
    files = [encoded(path) for path in _listed(paths)]
    if not files:
        raise ValueError("there is no file")
    reading = _reading(area_cm2=area_cm2, temperature_c=temperature_c, cells_in_series=cells_in_series,
                       thickness_um=thickness_um, suns=suns, current_unit=current_unit, voltage_unit=voltage_unit,
                       light_unit=light_unit, voltage_column=voltage_column, current_column=current_column,
                       light_column=light_column, cell=cell, sheet=sheet, skip_rows=skip_rows,
                       decimal_mark=decimal_mark, junctions=junctions, format=format, layout=layout)
    options = settings(stc, alpha_per_k, epsilon_v, ideality, lr_g, correct_charge)
    return Result(_native.analyze_files(files, reading, options))


def analyze_each(paths: Path | Iterable[Path], *, area_cm2: float | None = None, temperature_c: float | None = None,
                 cells_in_series: int | None = None, junctions: int | None = None,
                 thickness_um: float | None = None, suns: float | None = None,
                 current_unit: str | None = None, voltage_unit: str | None = None, light_unit: str | None = None,
                 voltage_column: Column | Iterable[Column] | None = None,
                 current_column: Column | Iterable[Column] | None = None, light_column: Column | None = None,
                 sheet: Column | None = None, skip_rows: int = 0, decimal_mark: Literal["point", "comma"] | None = None,
                 format: str | None = None, layout: Path | None = None,
                 stc: bool = False, alpha_per_k: float | None = None, epsilon_v: float | None = None,
                 ideality: float = 1.0, lr_g: float = 1.0, correct_charge: bool = True,
                 threads: int | None = None) -> list[Result]:
    """Gives a result for each device in each file, as `manysuns analyze --each` does, on all cores.

    `file` and `device` say which it is. A file that cannot be read does not stop the rest: its result has an `error`.
    The arguments are those of `analyze_files`, and `threads` limits the cores.
    """
    reading = _reading(area_cm2=area_cm2, temperature_c=temperature_c, cells_in_series=cells_in_series,
                       thickness_um=thickness_um, suns=suns, current_unit=current_unit, voltage_unit=voltage_unit,
                       light_unit=light_unit, voltage_column=voltage_column, current_column=current_column,
                       light_column=light_column, sheet=sheet, skip_rows=skip_rows, decimal_mark=decimal_mark,
                       junctions=junctions, format=format, layout=layout)
    options = settings(stc, alpha_per_k, epsilon_v, ideality, lr_g, correct_charge)
    files = [encoded(path) for path in _listed(paths)]
    return [Result(device) for device in _native.analyze_each(files, reading, options, thread_count(threads))]
