"""Any file that holds a wind climate."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..common.errors import InputError
from ..common.files import PathLike
from ..common.progress import SILENT, Progress
from ..geodata.grid import Point
from ..geodata.wasp import generalised, observed, resource_file
from ..geodata.wasp.generalised import GeneralisedClimate
from ..geodata.wasp.observed import ObservedClimate
from ..models.resource import weibull


def read_climate(
    path: PathLike,
    speed_field: str | None = None,
    direction_field: str | None = None,
    speed_unit: str | None = None,
    progress: Progress = SILENT,
) -> ObservedClimate | GeneralisedClimate:
    """By the file's extension. Any other than WAsP's is a time series, which the fields and the unit are for."""
    suffix = Path(path).suffix.lower()
    if suffix == ".tab":
        return observed.read_tab(path)
    if suffix in (".omwc", ".owc"):
        return observed.read_omwc(path)
    if suffix == ".lib":
        return generalised.read_lib(path)
    if suffix == ".gwc":
        return generalised.read_gwc(path)
    if suffix in (".wrg", ".rsf"):
        return _one_point(path)
    return observed.read_series(path, speed_field, direction_field, speed_unit, progress)


def _one_point(path: PathLike) -> ObservedClimate:
    points = resource_file.read(path)
    frequencies, a_ms, k = points.sectors[0].T
    if len(points.names) > 1 or not frequencies.any():
        raise InputError(
            f"The climate file '{Path(path).name}' holds results for {len(points.names)} points, not one mast's "
            "climate: give a .tab, .omwc, .lib or .gwc file, a time series or a one-point .wrg."
        )
    edges_ms = np.arange(0, 60, 0.2)
    shares = frequencies[:, None] * weibull.shares_between(edges_ms, a_ms, np.maximum(k, 0.3))
    x, y, _, height_m = points.sites[0, :4].tolist()
    return ObservedClimate(edges_ms, shares / shares.sum(), 0.0, height_m, Point(x, y))
