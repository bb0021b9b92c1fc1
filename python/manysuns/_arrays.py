"""The analysis of arrays."""
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._inputs import Curve, Flash, IscVocSeries
from ._options import number_or_none, settings, thread_count, whole
from ._result import Result

Part = Union[Curve, IscVocSeries, Flash]
Data = Union[Part, Iterable[Part]]


def _refuse(given: object) -> ValueError:
    hint = "; analyze_files and analyze_each take files" if isinstance(given, (str, bytes, os.PathLike)) else ""
    return ValueError(f"a device is made of Curve, IscVocSeries and Flash, and not of {type(given).__name__}{hint}")


def _cell(data: Any, area_cm2: Any, temperature_c: Any, cells_in_series: Any, thickness_um: Any,
          junctions: Any) -> _native._Cell:
    # A text and a table are iterable, but hold no parts.
    if type(data) is not list and (isinstance(data, (str, bytes, Mapping)) or hasattr(data, "columns")
                                   or not isinstance(data, Iterable)):
        data = [data]
    curves = []
    series = []
    flash = None
    for part in data:
        if isinstance(part, Curve):
            curves.append(part._fields)
        elif isinstance(part, IscVocSeries):
            series.append(part._fields)
        elif not isinstance(part, Flash):
            raise _refuse(part)
        elif flash is None:
            flash = part._fields
        else:
            raise ValueError("there is a second flash; analyze_many takes several devices")
    if not (curves or series or flash):
        raise ValueError("there is no curve, series or flash")
    return (curves, series, flash, number_or_none("area_cm2", area_cm2), number_or_none("temperature_c", temperature_c),
            whole("cells_in_series", cells_in_series, 1, 10_000), number_or_none("thickness_um", thickness_um),
            whole("junctions", junctions, 1, 32))


def analyze(data: Data, *, area_cm2: float | None = None, temperature_c: float | None = None, cells_in_series: int = 1,
            junctions: int = 1, thickness_um: float | None = None, tidy: bool = False, stc: bool = False,
            alpha_per_k: float | None = None, epsilon_v: float | None = None, ideality: float = 1.0, lr_g: float = 1.0,
            correct_charge: bool = True) -> Result:
    """Analyses one device. Other threads run meanwhile.

    Args:
        data: A Curve, an IscVocSeries or a Flash, or any number of them with one Flash at most.
        area_cm2: Of the whole device, for the efficiency.
        temperature_c: Without it, the fits take 25 °C, and `stc` gives nothing.
        cells_in_series: Of a module: cells that lie side by side.
        junctions: Stacked in each cell, as 2 in a tandem.
        thickness_um: Of a silicon wafer, for `wafer` from a flash.
        tidy: Treat the arrays as a file's: settle the signs, leave out spikes and clipped points, and average sweeps at
            one light. That is done unasked where the signs are others, or two curves have the same light.
        stc: Correct `iv` to 1 sun and 25 °C by IEC 60891. `iv_as_measured` then holds the measured values.
        alpha_per_k: For `stc`: the relative change of Isc. Silicon's is the default.
        epsilon_v: For `stc`: a cell's voltage at 0 K. Silicon's is the default.
        ideality: For the methods that need a known n.
        lr_g: The factor g of the LR-Rs model.
        correct_charge: False takes a flash's rising sweeps as they are.

    Raises:
        ValueError: For what cannot be a measurement. Poor data is no error: it gives None, and a warning.
    """
    cell = _cell(data, area_cm2, temperature_c, cells_in_series, thickness_um, junctions)
    options = settings(stc, alpha_per_k, epsilon_v, ideality, lr_g, correct_charge)
    return Result(_native.analyze(cell, bool(tidy), options))


def _for_each(name: str, given: Any, count: int) -> list[Any]:
    if np.ndim(given) == 0:
        return [given] * count
    if len(given) != count:
        raise ValueError(f"{name} has {len(given)} values for {count} cells")
    # A table holds NaN where a value is not known.
    return [None if isinstance(value, (float, np.floating)) and np.isnan(value) else value for value in given]


def analyze_many(cells: Iterable[Data], *, area_cm2: ArrayLike | None = None, temperature_c: ArrayLike | None = None,
                 cells_in_series: ArrayLike = 1, junctions: ArrayLike = 1, thickness_um: ArrayLike | None = None,
                 tidy: bool = False, stc: bool = False, alpha_per_k: float | None = None,
                 epsilon_v: float | None = None, ideality: float = 1.0, lr_g: float = 1.0, correct_charge: bool = True,
                 threads: int | None = None) -> list[Result]:
    """Analyses many devices on all cores, without the GIL, and gives their results in order.

    Each of `cells` is what `analyze` takes, and so are the other arguments. `area_cm2`, `temperature_c`,
    `cells_in_series`, `junctions` and `thickness_um` may be one value for all, or one for each. `threads` limits the
    cores.

    Raises:
        ValueError: With the index of the first cell that cannot be a measurement.
    """
    if isinstance(cells, (str, bytes, Mapping)) or not isinstance(cells, Iterable):
        raise ValueError(f"cells must be a list of devices, and is a {type(cells).__name__}")
    listed = list(cells)
    stated = {"area_cm2": area_cm2, "temperature_c": temperature_c, "cells_in_series": cells_in_series,
              "thickness_um": thickness_um, "junctions": junctions}
    gathered = []
    for index, own in enumerate(zip(listed, *(_for_each(name, given, len(listed)) for name, given in stated.items()))):
        try:
            gathered.append(_cell(*own))
        except ValueError as error:
            raise ValueError(f"cells[{index}]: {error}") from None
    options = settings(stc, alpha_per_k, epsilon_v, ideality, lr_g, correct_charge)
    return [Result(device) for device in _native.analyze_many(gathered, bool(tidy), options, thread_count(threads))]
