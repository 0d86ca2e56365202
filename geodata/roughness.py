"""A layer of roughness lengths, on any grid, as log z0 on a frame."""

from __future__ import annotations

import numpy as np

from ..common import resample
from ..common.arrays import Array
from ..common.errors import InputError
from ..common.progress import Progress
from ..common.wind import WATER_Z0_M
from .frame import Frame, Places
from .grid import Grid
from .raster import Raster, RasterLike, Surface

LARGEST_Z0_M = 5.0
_LATTICE = 33


def checked_z0(z0_m: float) -> float:
    if not 0 <= z0_m <= LARGEST_Z0_M:
        raise InputError(f"The roughness length Z0 of {z0_m:g} m is not possible: give 0 (water) to 5 m.")
    return max(float(z0_m), WATER_Z0_M)


class RoughnessMap:
    def __init__(self, source: RasterLike, z0_m: float, progress: Progress) -> None:
        self.raster = Raster(source, "roughness", progress)
        self._log_default = np.log(z0_m)
        self._surface = Surface(self.raster, self._log_z0)
        values = self.raster.surveyed_values
        self._refuse_impossible(values)
        if np.all(values == np.round(values)) and np.any(values > 1) and np.ptp(values) > 0:
            self._refuse("holds whole numbers, like land-cover classes")

    def check_overlap(self, grid: Grid) -> None:
        def reaches(one: Grid, other: Grid) -> bool:
            x, y = one.to_map(*np.meshgrid(*(np.linspace(0, size - 1, _LATTICE) for size in one.shape)))
            return bool(other.holds(*other.to_pixels(x, y, one.crs)).any())

        if not (reaches(grid, self.raster.grid) or reaches(self.raster.grid, grid)):
            raise InputError(
                f"{self.raster.called} ({self.raster.grid.describe_extent()}) does not overlap the terrain "
                f"({grid.describe_extent()}): check its CRS or choose another layer."
            )

    def on(self, frame: Frame) -> Array:
        """Terrain that the map does not cover has the default z0. Beyond both, the map's edge goes on."""
        if frame.grid == self.raster.grid:
            return self._surface.on(frame, cubic=False)
        own = self.raster.grid
        knots = np.meshgrid(*(np.linspace(0, size - 1, _LATTICE) for size in frame.shape), indexing="ij")
        pixels = frame.to_pixels(*knots)
        clamped = [np.clip(along, 0, size - 1) for along, size in zip(pixels, frame.grid.shape)]
        lattice = np.array([own.to_pixels(*frame.grid.to_map(*at), frame.grid.crs) for at in (pixels, clamped)])
        rows, columns = [np.linspace(0, _LATTICE - 1, size) for size in frame.shape]
        where = resample.on_lattice(np.nan_to_num(lattice[0], nan=-1e6), rows, columns, cubic=False)
        log_z0 = self._surface.at(Places(where[0], where[1], paired=True), frame.cell_m / own.cell_size_m, cubic=False)
        # Half a cell of slack, and a whole one for the frame, keep a map cut to the DEM from growing a false shore.
        slack = 0.5 + float(frame.grid.cell_size_m.max() / own.cell_size_m.min())
        if own.holds(lattice[1, 0], lattice[1, 1], slack).all():
            return log_z0
        edge = resample.on_lattice(np.nan_to_num(lattice[1], nan=-1e6), rows, columns, cubic=False)
        return np.where(own.holds(*where) | own.holds(edge[0], edge[1], slack), log_z0, self._log_default).astype("f4")

    def _log_z0(self, z0_m: Array) -> Array:
        self._refuse_impossible(z0_m)
        return np.where(np.isnan(z0_m), self._log_default, np.log(np.maximum(z0_m, WATER_Z0_M)))

    def _refuse_impossible(self, values: Array) -> None:
        if np.any((values < 0) | (values > 2 * LARGEST_Z0_M)):
            self._refuse(f"has values from {np.nanmin(values):g} to {np.nanmax(values):g}, like land cover or a DEM")

    def _refuse(self, cause: str) -> None:
        raise InputError(
            f"{self.raster.called} {cause}, not roughness lengths in metres: "
            "make one with 'Roughness from land cover' (roughnessfromlandcover)."
        )
