"""Raw WRF output: staggered, relative to its grid, and on levels that only the geopotential places."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ...common.arrays import Array
from ...common.wind import GRAVITY_MS2, potential_temperature_k
from ..grid import Window
from ..values import moment
from .lattice import Lattice
from .series import Level, Series
from .variables import Variable


def is_wrf(variables: Mapping[str, Variable]) -> bool:
    return {"XLAT", "XLONG", "Times"} <= set(variables)


def series_in(variables: Mapping[str, Variable]) -> Iterator[Series]:
    lattice = Lattice.of_coordinates(variables["XLONG"].read(Time=0), variables["XLAT"].read(Time=0))
    times = np.array([moment(text.replace("_", "T")) for text in variables["Times"].array.Read()])
    wanted = [
        ("u", Level("height", 10), ["U10"]),
        ("v", Level("height", 10), ["V10"]),
        ("altitude", Level("single"), ["HGT"]),
    ]
    for level in range(variables["U"].shape[-3] if "U" in variables else 0):
        aloft = [("u", ["U"]), ("v", ["V"]), ("w", ["W"]), ("altitude", ["PH", "PHB"])]
        aloft += (("pressure", ["P", "PB"]), ("temperature", ["T", "P", "PB"]))
        wanted += [(quantity, Level("model", level), names) for quantity, names in aloft]
    for quantity, place, names in wanted:
        if set(names) <= set(variables):
            read = partial(
                _temperature_k if quantity == "temperature" else _read,
                [variables[name] for name in names],
                int(place.value),
            )
            yield Series(names[0], quantity, place, times, lattice, read, is_grid_relative=True)


def _temperature_k(variables: list[Variable], level: int, step: int, window: Window) -> Array:
    """WRF stores the potential temperature less 300 K."""
    theta_k, pressure_pa = _read(variables[:1], level, step, window) + 300, _read(variables[1:], level, step, window)
    return theta_k / potential_temperature_k(1, pressure_pa)


def _read(summed: list[Variable], level: int, step: int, window: Window) -> Array:
    spans = {"bottom_top": (level, level + 1), "south_north": window[::2], "west_east": window[1::2]}
    where: dict[str, int | slice] = {"Time": step}
    for name, (first, last) in spans.items():
        where |= {name: slice(first, last), f"{name}_stag": slice(first, last + 1)}
    values = np.sum([variable.read(**where) for variable in summed], 0)
    for axis, name in enumerate(name for name in summed[0].dimensions if name != "Time"):
        if name.endswith("_stag"):
            values = (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2
    return values.reshape(window.shape) / (GRAVITY_MS2 if summed[0].name == "PH" else 1)
