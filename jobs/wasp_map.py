"""A WAsP vector map as rasters."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.files import PathLike
from ..common.progress import SILENT, Progress
from ..common.wind import WATER_Z0_M
from ..geodata import geotiff
from ..geodata.gdal_access import spatial_reference
from ..geodata.geotiff import Content
from ..geodata.grid import Grid, is_geographic
from ..geodata.tiles import windows_over
from ..geodata.wasp import vector_map
from ..geodata.wasp.rasterise import ContourSurface, RoughnessAreas

_MOST_CELLS = 100_000_000


def import_wasp_map(
    path: PathLike,
    output: PathLike | None,
    *,
    crs: str | None = None,
    cell_size_m: float = 25.0,
    output_roughness: PathLike | None = None,
    progress: Progress = SILENT,
) -> list[PathLike]:
    """Elevation from the contours and z0 from the roughness lines. Returns the outputs that the map had lines for."""
    found, called = vector_map.read(path), f"The map '{Path(path).name}'"
    crs = crs or found.crs
    if not crs or is_geographic(crs):
        raise InputError(f"{called} needs a projected CRS, which it does not state: give the one that it was drawn in.")
    if not 0 < cell_size_m < np.inf:
        raise InputError(f"The cell size of {cell_size_m:g} m is not possible: give one above 0.")
    cell = cell_size_m / spatial_reference(crs).GetLinearUnits()
    points = np.concatenate([line.points for line in found.lines])
    (west, south), (east, north) = np.floor(points.min(0) / cell).tolist(), np.ceil(points.max(0) / cell).tolist()
    grid = Grid(
        crs, (west * cell, cell, 0, north * cell, 0, -cell), (max(int(north - south), 1), max(int(east - west), 1))
    )
    if grid.shape[0] * grid.shape[1] > _MOST_CELLS:
        raise InputError(f"{called} would give {grid.shape[1]:,} x {grid.shape[0]:,} cells: choose a larger cell size.")
    contours = [line for line in found.lines if line.elevation_m is not None]
    shores = [line for line in found.lines if line.z0_m is not None and len(line.points) > 1]
    layers: list[tuple[PathLike, Content, Any]] = []
    if output and contours:
        layers.append((output, Content("elevation", "m", ["elevation"]), ContourSurface(contours, cell)))
    if output_roughness and shores:
        areas = RoughnessAreas(shores, cell)
        layers.append(
            (output_roughness, Content("roughness length", "m", ["z0"]), lambda at: np.maximum(areas(at), WATER_Z0_M))
        )
    if not layers:
        raise InputError(
            f"{called} has only {'contours' if contours else 'roughness lines'}: ask for that output instead."
        )
    for wanted, lines, kind in ((output, contours, "contours"), (output_roughness, shores, "roughness lines")):
        if wanted and not lines:
            progress.warn(f"{called} has no {kind}, so '{Path(wanted).name}' is not written.")
    about = {"job": "importwaspmap", "map": Path(path).name, "cell_size_m": cell_size_m}
    with ExitStack() as files:
        for (target, content, value_at), part in progress.each(layers):
            file = files.enter_context(geotiff.writing(target, grid, content, about))
            for window, _ in part.each(windows_over(grid, 256)):
                x, y = grid.to_map(*np.mgrid[window.top : window.bottom, window.left : window.right])
                file.write(window, value_at(np.stack([x.ravel(), y.ravel()], 1)).reshape(1, *window.shape))
    return [target for target, _, _ in layers]
