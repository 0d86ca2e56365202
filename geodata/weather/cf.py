"""NetCDF that follows the CF conventions, more or less."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ..grid import Window
from ..values import moment
from .lattice import Lattice, projected, rotated_pole
from .series import Hints, Level, Series, height_in
from .variables import Variable

_SECONDS = {"sec": 1, "min": 60, "hou": 3600, "day": 86400}
_AXES = {
    "x": r"x\d*|r?s?r?lon(gitude)?\w*|projection_x_coordinate|grid_longitude|degrees?_?e(ast)?|easting|west_east",
    "y": r"y\d*|r?s?r?lat(itude)?\w*|projection_y_coordinate|grid_latitude|degrees?_?n(orth)?|northing|south_north",
}


def series_in(variables: Mapping[str, Variable], hints: Hints, called: str) -> Iterator[Series]:
    for variable in variables.values():
        quantity = hints.quantity_of(variable.name, variable.text("standard_name"))
        if quantity is None or len(variable.dimensions) < 2 or (quantity == "w" and "pa" in variable.unit.lower()):
            continue
        y, x = (_axis(variable, variables, name) for name in "yx")
        time, times = _times(variable, variables, called)
        others = [name for name, size in zip(variable.dimensions, variable.shape) if name not in (x, y, time)]
        vertical = max(
            others,
            key=lambda name: (
                _level_kind(variables.get(name), name) != "",
                variable.shape[variable.dimensions.index(name)],
            ),
            default=None,
        )
        lattice = _lattice(variable, variables, y, x, called)
        standard_name = variable.text("standard_name")
        is_relative = (
            bool(re.match(r"(grid_|[xy]_wind)", standard_name or variable.name))
            or variable.text("GRIB_uvRelativeToGrid") == "1"
        )
        description = f"{standard_name} {variable.text('long_name')}"
        for index, level in _levels(variable, variables, vertical, quantity):
            fixed = {name: index if name == vertical else 0 for name in others}  # the first member of an ensemble
            read = partial(_read, variable, fixed, time, y, x)
            yield Series(
                variable.name,
                quantity,
                level,
                times,
                lattice,
                read,
                variable.unit,
                description,
                is_relative,
                variable.text("cell_methods"),
            )


def _read(
    variable: Variable, fixed: dict[str, int], time: str | None, y: str, x: str, step: int, window: Window
) -> Array:
    where: dict[str, int | slice] = {**fixed, y: slice(window.top, window.bottom), x: slice(window.left, window.right)}
    values = variable.read(**where, **({time: step} if time else {}))
    return values if variable.dimensions.index(y) < variable.dimensions.index(x) else values.T


def _labels(variable: Variable | None, name: str) -> list[str]:
    found = [variable.text("axis"), variable.text("standard_name"), variable.unit] if variable else []
    return [label.lower() for label in (name, *found)]


def _axis(variable: Variable, variables: Mapping[str, Variable], axis: str) -> str:
    named = (
        name
        for name in variable.dimensions
        if any(re.fullmatch(_AXES[axis], label) for label in _labels(variables.get(name), name))
    )
    return next(named, variable.dimensions[-1 if axis == "x" else -2])


def _lattice(variable: Variable, variables: Mapping[str, Variable], y: str, x: str, called: str) -> Lattice:
    def geographic(start: str, dimensions: list[str]) -> Variable | None:
        pattern = rf"x?{start}(g|gitude|itude)?|nav_{start}|degrees?_?{'e(ast)?' if start == 'lon' else 'n(orth)?'}"
        on_them = (each for each in variables.values() if each.dimensions == dimensions)
        return next(
            (each for each in on_them if any(re.fullmatch(pattern, label) for label in _labels(each, each.name))), None
        )

    if min(variable.shape[variable.dimensions.index(name)] for name in (x, y)) < 2:
        raise InputError(f"{called} is only one cell wide: download an area of at least 2 x 2 cells.")
    mapping = variables.get(variable.text("grid_mapping"))
    if (lon := geographic("lon", [y, x])) and (lat := geographic("lat", [y, x])):
        return Lattice.of_coordinates(lon.read(), lat.read())
    if mapping and "grid_north_pole_latitude" in mapping.attributes:
        pole = [float(mapping.attributes[f"grid_north_pole_{name}"]) for name in ("longitude", "latitude")]
        return Lattice.of_axes(
            variables[y].read(),
            variables[x].read(),
            rotated_pole(pole[0], pole[1], float(mapping.attributes.get("north_pole_grid_longitude", 0))),
        )
    if (lon := geographic("lon", [x])) and (lat := geographic("lat", [y])):
        return Lattice.of_axes(lat.read(), lon.read())
    reference = variable.array.GetSpatialRef()
    crs = (mapping and (mapping.text("crs_wkt") or mapping.text("spatial_ref"))) or (
        reference and reference.ExportToWkt()
    )
    if not crs or x not in variables or y not in variables:
        raise InputError(
            f"{called} has neither longitudes and latitudes nor a grid mapping for '{variable.name}': add either."
        )
    in_km = variables[x].unit.lower().startswith(("km", "kilomet")) and "kilomet" not in crs.lower()
    return Lattice.of_axes(
        variables[y].read() * (1000 if in_km else 1), variables[x].read() * (1000 if in_km else 1), projected(crs)
    )


def _times(variable: Variable, variables: Mapping[str, Variable], called: str) -> tuple[str | None, Array | None]:
    clocks = [
        each
        for each in variables.values()
        if " since " in each.unit and len(each.dimensions) < 2 and set(each.dimensions) <= set(variable.dimensions)
    ]
    if not clocks:
        return None, None
    clock = max(clocks, key=lambda each: (len(each.dimensions), each.name == "valid_time", each.name == "time"))
    unit, origin = clock.unit.split(" since ")
    start = moment(origin)
    if np.isnat(start) or unit.lower()[:3] not in _SECONDS or re.search("36[056]|leap", clock.text("calendar")):
        raise InputError(
            f"{called} has times in '{clock.unit}' or in a model calendar: convert them to the standard one."
        )
    if origin.startswith("0001") and not clock.text("calendar").startswith("proleptic"):
        start -= np.timedelta64(2, "D")  # year 1 is Julian in the standard calendar
    seconds = np.rint(clock.read().ravel() * _SECONDS[unit.lower()[:3]]).astype("timedelta64[s]")
    return (clock.dimensions or [None])[0], start + seconds


def _level_kind(axis: Variable | None, name: str) -> str:
    labels = " ".join([*_labels(axis, name), axis.text("long_name").lower() if axis else ""])
    if re.search(r"\bh?pa\b|millibar|mbar|pressure(?!_coord)|isobaric", labels):
        return "pressure"
    if axis and re.fullmatch(r"m|met(er|re)s?", axis.unit.lower()):
        return "model" if re.search(r"altitude|sea.level|msl", labels) else "height"
    return "model" if re.search(r"lev|hybrid|sigma|\bz\b", labels) else ""


def _levels(
    variable: Variable, variables: Mapping[str, Variable], vertical: str | None, quantity: str
) -> list[tuple[int, Level]]:
    kind = _level_kind(variables.get(vertical), vertical) if vertical else ""
    if vertical and kind and not (kind == "model" and variable.shape[variable.dimensions.index(vertical)] == 1):
        size = variable.shape[variable.dimensions.index(vertical)]
        values = variables[vertical].read() if vertical in variables else np.arange(size)
        if quantity == "altitude" and kind == "height" and not values.any():
            return [(0, Level("single"))]
        return [(index, Level(kind, float(value))) for index, value in enumerate(values)]
    if quantity == "altitude":
        return [(0, Level("single"))]
    level = height_in(variable.name, variable.text("long_name"), variable.text("standard_name"))
    scalars = (variables.get(name) for name in variable.text("coordinates").split())
    scalar = next(
        (each for each in scalars if each and not each.dimensions and _level_kind(each, each.name) == "height"), None
    )
    return [(0, Level("height", float(scalar.read())) if scalar and level.kind == "single" else level)]
