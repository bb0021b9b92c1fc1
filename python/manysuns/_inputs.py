"""What was measured, as arrays."""
from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._options import number

Array = NDArray[np.float64]

_FLOAT64 = np.dtype(np.float64)
_NDARRAY = np.ndarray


def _seconds(times: Any) -> Array:
    """From the first. A difference of two times in one zone would ignore a change to summer time, so UTC serves."""
    plain = [time.astimezone(datetime.timezone.utc) if getattr(time, "tzinfo", None) else time for time in times.flat]
    return np.array([(time - plain[0]) / datetime.timedelta(seconds=1) for time in plain]).reshape(times.shape)


def _floats(name: str, values: Any) -> Any:
    array = np.asarray(list(values) if isinstance(values, Iterator) else values)
    if name == "time_s" and array.size > 0:
        if array.dtype.kind in "mM":
            return (array - array.flat[0]) / np.timedelta64(1, "s")
        if isinstance(array.flat[0], (datetime.datetime, datetime.timedelta)):
            return _seconds(array)
    if array.dtype.kind not in "fiuOUS":
        raise ValueError(f"it holds {array.dtype.name}")
    if array.dtype.kind == "O" and hasattr(values, "isna"):
        array = np.where(values.isna(), np.nan, array)  # pandas.NA is no float.
    array = array.astype(np.float64)
    return np.where(values.mask, np.nan, array) if isinstance(values, np.ma.MaskedArray) else array


def _array(name: str, values: Any) -> Array:
    try:
        array: Array = _floats(name, values)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if array.ndim == 0 or (array.size > 0 and array.size != max(array.shape)):
        raise ValueError(f"{name} must have one dimension, and its shape is {array.shape}")
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    return array.reshape(-1)


def _arrays(**given: Any) -> tuple[Array | None, ...]:
    arrays = {name: _array(name, values) for name, values in given.items() if values is not None}
    if len({len(array) for array in arrays.values()}) > 1:
        raise ValueError("the lengths differ: " + ", ".join(f"{name} has {len(a)}" for name, a in arrays.items()))
    return tuple(arrays.get(name) for name in given)


class Curve:
    """One steady-state curve. Its points may come in any order, and those that are NaN or masked are left out.

    `suns` is 1 at 1000 W/m², and 0 in the dark. Without it there is no efficiency, but still an Rs. `external_ohm` is a
    resistor that was put in series on purpose. NumPy arrays of float64 are not copied until they are analysed.
    """

    __slots__ = ("_fields",)
    _fields: tuple[Array, Array, float | None, float]

    def __init__(self, voltage_v: ArrayLike, current_a: ArrayLike, suns: float | None = None, *,
                 external_ohm: float = 0.0) -> None:
        # A cell has dozens of curves and takes 0.1 ms in all, so the usual case calls nothing.
        if type(voltage_v) is not _NDARRAY or voltage_v.dtype is not _FLOAT64 or voltage_v.ndim != 1:
            voltage_v = _array("voltage_v", voltage_v)
        if type(current_a) is not _NDARRAY or current_a.dtype is not _FLOAT64 or current_a.ndim != 1:
            current_a = _array("current_a", current_a)
        if not 0 < len(voltage_v) == len(current_a):
            _arrays(voltage_v=voltage_v, current_a=current_a)
        if not isinstance(suns, float) and suns is not None:
            suns = number("suns", suns)
        if type(external_ohm) is not float:
            external_ohm = number("external_ohm", external_ohm)
        self._fields = (voltage_v, current_a, suns, external_ohm)

    @property
    def voltage_v(self) -> Array:
        return self._fields[0]

    @property
    def current_a(self) -> Array:
        return self._fields[1]

    @property
    def suns(self) -> float | None:
        return self._fields[2]

    def __repr__(self) -> str:
        return f"<Curve of {len(self.voltage_v)} points, suns={self.suns}>"


class IscVocSeries:
    """Points at many intensities. Give two of the three arrays.

    `isc_a` and `voc_v` are an Isc-Voc series, and `suns` and `voc_v` a Suns-Voc series; either gives Rs beside one lit
    curve. `suns` and `isc_a` serve Agarwal's method.
    """

    __slots__ = ("_fields",)

    def __init__(self, *, isc_a: ArrayLike | None = None, voc_v: ArrayLike | None = None,
                 suns: ArrayLike | None = None) -> None:
        self._fields = _arrays(voc_v=voc_v, isc_a=isc_a, suns=suns)
        if sum(array is not None for array in self._fields) < 2:
            raise ValueError("a series needs two of isc_a, voc_v and suns")

    def __repr__(self) -> str:
        return f"<IscVocSeries of {max(len(array) for array in self._fields if array is not None)} points>"


class Flash:
    """The samples of one flash in time order. They are corrected for the charge that the cell stores.

    `suns` is the level that was set, and `monitor_suns` what a light monitor saw. `time_s` may hold durations, or
    times with or without a zone.
    """

    __slots__ = ("_fields",)

    def __init__(self, *, time_s: ArrayLike, suns: ArrayLike, voltage_v: ArrayLike, current_a: ArrayLike,
                 monitor_suns: ArrayLike | None = None) -> None:
        self._fields = _arrays(time_s=time_s, suns=suns, voltage_v=voltage_v, current_a=current_a,
                               monitor_suns=monitor_suns)
        if any(array is None for array in self._fields[:4]):
            raise ValueError("a flash needs time_s, suns, voltage_v and current_a")

    def __repr__(self) -> str:
        return f"<Flash of {max(len(array) for array in self._fields if array is not None)} samples>"
