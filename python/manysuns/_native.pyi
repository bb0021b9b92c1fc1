from typing import Any

from ._inputs import Array
from ._options import Settings

# voltage_v, current_a, suns, external_ohm
_Curve = tuple[Array, Array, float | None, float]
# voc_v, isc_a, suns; or time_s, suns, voltage_v, current_a, monitor_suns
_Arrays = tuple[Array | None, ...]
# curves, series, flash, area_cm2, temperature_c, cells_in_series, thickness_um, junctions
_Cell = tuple[list[_Curve], list[_Arrays], _Arrays | None, float | None, float | None, int, float | None, int]

version: str


class Device:
    def get(self, path: str, with_points: bool, /) -> Any: ...
    def row(self) -> dict[str, Any]: ...
    def report(self) -> str: ...
    # suns, photocurrent_a, junction_a, rs_ohm, weight
    def surface(self) -> tuple[bytearray, ...]: ...


def analyze(cell: _Cell, tidy: bool, settings: Settings, /) -> Device: ...
def analyze_many(cells: list[_Cell], tidy: bool, settings: Settings, threads: int, /) -> list[Device]: ...
def analyze_files(paths: list[bytes], reading: dict[str, object], settings: Settings, /) -> Device: ...


def analyze_each(
    paths: list[bytes], reading: dict[str, object], settings: Settings, threads: int, /
) -> list[Device]: ...


# For each column: its name, its kind, its values, and the texts that those count.
def read_results(
    folder: bytes, columns: list[str] | None, limits: dict[str, object], /
) -> list[tuple[str, str, bytearray, list[str]]]: ...
