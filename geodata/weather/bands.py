"""Weather that GDAL shows as bands: GRIB, and plain rasters."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ..gdal_access import failing_as
from ..grid import Window, is_geographic
from ..raster import Layer, Raster
from ..values import moment
from .lattice import Lattice
from .series import Hints, Level, Series, height_in

_GRIB_ALIASES = {"GP": "z", "GH": "gh", "DIST": "orog"}
_GRIB_LEVELS = {"HTGL": "height", "ISBL": "pressure", "HYBL": "model"}
# The octet of the component flags, by template of the grid definition section (WMO, FM 92 GRIB edition 2).
_FLAGS_OCTET = {0: 55, 1: 55, 40: 55, 10: 47, 20: 47, 30: 47}


def series_in(path: str, hints: Hints, held: list[str]) -> Iterator[Series]:
    """The names of all that the file holds are added to `held`."""
    raster = Raster(Layer(path, Path(path).name), "wind")
    lattice = Lattice.of_grid(
        raster.grid,
        is_geographic(raster.grid.crs) and "ob_tran" not in raster.grid.crs and "DERIVING" not in raster.grid.crs,
    )
    is_grib = raster.dataset.GetDriver().ShortName == "GRIB"
    found: dict[tuple[str, str, Level, str], list[tuple[Any, Any]]] = defaultdict(list)
    for number in range(1, raster.dataset.RasterCount + 1):
        band = raster.dataset.GetRasterBand(number)
        name, quantity, level, time, unit = (
            _grib_band(band, hints) if is_grib else _plain_band(band, Path(path).stem, hints)
        )
        held.append(name)
        if quantity and level:
            found[name, quantity, level, unit].append((time, band))
    is_relative = is_grib and _is_grid_relative(path)
    for (name, quantity, level, unit), steps in found.items():
        times = np.array([time for time, _ in steps], "datetime64[s]")
        if len(steps) > 1 and np.isnat(times).any():
            raise InputError(f"{raster.called} has {len(steps)} bands of '{name}' with no times: give a band a file.")
        read = partial(_read, raster, [band for _, band in steps])
        yield Series(
            name, quantity, level, None if np.isnat(times).any() else times, lattice, read, unit, "", is_relative
        )


def _read(raster: Raster, bands: list[Any], step: int, window: Window) -> Array:
    band = bands[step]
    with failing_as(InputError(f"{raster.called} is damaged or cut short: download it again.")):
        values = band.ReadAsArray(window.left, window.top, window.shape[1], window.shape[0]).astype(float)
    raster.dataset.FlushCache()
    values[(values == band.GetNoDataValue()) | (values == -9999)] = np.nan
    return values * (band.GetScale() or 1) + (band.GetOffset() or 0)


def _grib_band(band: Any, hints: Hints) -> tuple[str, str | None, Level | None, Any, str]:
    about = band.GetMetadata()
    name, (*values, kind) = about.get("GRIB_ELEMENT", ""), about.get("GRIB_SHORT_NAME", "-").split("-")
    quantity, level = hints.quantity_of(_GRIB_ALIASES.get(name, name)), None
    if kind in _GRIB_LEVELS and len(values) == 1:
        level = Level(_GRIB_LEVELS[kind], float(values[0]))
    elif kind == "SFC":
        level = Level("single") if quantity == "altitude" else height_in(name, about.get("GRIB_COMMENT", ""))
    unit = about.get("GRIB_UNIT", "").strip("[]")
    if quantity == "w" and "pa" in unit.lower():
        quantity = None
    return name, quantity, level, np.datetime64(int(about.get("GRIB_VALID_TIME", "0").split()[0]), "s"), unit


def _plain_band(band: Any, stem: str, hints: Hints) -> tuple[str, str | None, Level | None, Any, str]:
    """Known by its description, or by a word of the file's name. Failing that, two bands are u and v."""
    description, dataset = band.GetDescription(), band.GetDataset()
    words = [description, dataset.GetMetadataItem("OROWIND_QUANTITY") or ""]
    if dataset.RasterCount == 1:
        words += [
            stem,
            *(
                {"vel": "speed", "ang": "direction"}.get(word, word)
                for word in re.split(r"[\W_]+", stem)[::-1]
                if word != "wind"
            ),
        ]
    elif dataset.RasterCount == 2:
        words.append("uv"[band.GetBand() - 1])
    name = next((word for word in words if word and hints.quantity_of(word)), description or stem)
    quantity = hints.quantity_of(name)
    level = Level("single") if quantity == "altitude" else height_in(description, name)
    return name, quantity, level, moment(description.split(",")[0]), band.GetUnitType() or ""


def _is_grid_relative(path: str) -> bool:
    """GDAL does not pass this flag on."""
    with Path(path).open("rb") as file:
        data = file.read(2**16)
    data = data[max(data.find(b"GRIB"), 0) :]
    if data[7] == 1:
        return bool(data[8 + int.from_bytes(data[8:11], "big") + 16] & 8)
    while data[:4] == b"GRIB" or data[4] != 3:
        data = data[16 if data[:4] == b"GRIB" else max(int.from_bytes(data[:4], "big"), 5) :]
    template = int.from_bytes(data[12:14], "big")
    if template not in _FLAGS_OCTET:
        raise InputError(f"The wind file '{Path(path).name}' has GRIB grid template {template}: convert it to NetCDF.")
    return bool(data[_FLAGS_OCTET[template] - 1] & 8)
