"""The ground of one case: a square tile that lies along the wind, with its rim blended to a plain at height 0.

Arrays are (y, x). The wind blows along +x, and rows run along +y, to the left of the wind.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..common.arrays import Array

RIM_CELLS = 12


@dataclass(frozen=True)
class Tile:
    corners_m: Array
    cell_m: float
    z0_m: float
    """Roughness of the plain around the tile, and of the tile too where there is no `z0_map_m`."""
    z0_map_m: Array | None = None

    @property
    def ground_m(self) -> Array:
        return centres(self.corners_m)

    def coarsened(self, ratio: int) -> Tile:
        """The same place as a model with `ratio` times wider cells has it."""
        corners_m = ndimage.gaussian_filter(self.corners_m, 0.35 * ratio, mode="constant")[::ratio, ::ratio]
        z0_map_m = None
        if self.z0_map_m is not None:
            rows, columns = (size // ratio for size in self.z0_map_m.shape)
            z0_map_m = np.exp(np.log(self.z0_map_m).reshape(rows, ratio, columns, ratio).mean((1, 3)))
        return Tile(np.pad(corners_m[1:-1, 1:-1], 1), self.cell_m * ratio, self.z0_m, z0_map_m)


@dataclass(frozen=True)
class Cut:
    """Where a tile lies in a north-up DEM."""

    row: float
    column: float
    direction_deg: float
    cell_m: float
    cells: int

    def corners_m(self, dem_m: Array, dem_cell_m: tuple[float, float]) -> Array:
        """`dem_cell_m` is (north, east). A void within the tile makes the result NaN."""
        step = self.cell_m / np.array(dem_cell_m)
        reach = np.ceil(step * (0.71 * self.cells + 4) + 8).astype(int)
        first = np.maximum(np.array([self.row, self.column], int) - reach, 0)
        near = dem_m[first[0] : int(self.row) + reach[0], first[1] : int(self.column) + reach[1]].astype(float)
        near = ndimage.gaussian_filter(near, np.where(step > 1, 0.35 * step, 0))
        along, across = np.meshgrid(*[np.arange(self.cells + 1) - self.cells / 2] * 2)
        towards = np.radians(270 - self.direction_deg)
        east = along * np.cos(towards) - across * np.sin(towards)
        north = along * np.sin(towards) + across * np.cos(towards)
        places = [self.row - first[0] - north * step[0], self.column - first[1] + east * step[1]]
        return with_rim(ndimage.gaussian_filter(ndimage.map_coordinates(near, places, mode="nearest"), 0.35))


def rim_weight(size: int) -> Array:
    """1 inside a square of `size` points, falling smoothly to 0 at its edge."""
    from_edge = np.minimum(np.arange(size), np.arange(size)[::-1])
    ramp = np.sin(np.pi / 2 * np.clip((from_edge - 1) / (RIM_CELLS - 1), 0, 1)) ** 2
    return np.outer(ramp, ramp)


def with_rim(corners_m: Array) -> Array:
    weight = rim_weight(len(corners_m))
    return (corners_m - corners_m[weight < 0.5].mean()) * weight


def centres(corners: Array) -> Array:
    return 0.25 * (corners[..., 1:, 1:] + corners[..., :-1, 1:] + corners[..., 1:, :-1] + corners[..., :-1, :-1])
