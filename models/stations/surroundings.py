"""The ground around one point, read along rays. Far ground comes from coarser maps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...common.arrays import Array
from ..roughness.fetch import RING_EDGES_M, SECTOR_DEG

DISTANCES_M = 5.0 * np.arange(1, 46) * np.arange(2, 47)
"""Costa's 45 points, from 10 m to 10.35 km."""
RAYS_DEG = SECTOR_DEG * np.linspace(-0.4, 0.4, 5)
MIDDLE_RAY = 2
REACH_CELLS, COARSER = 48, 4
_WATER_BELOW = np.log(0.0006)


@dataclass(frozen=True)
class View:
    """A square map with the point in its middle cell."""

    values: Array
    cell_m: float

    @property
    def reach_m(self) -> float:
        return self.cell_m * (len(self.values) // 2)

    @property
    def middle(self) -> float:
        return float(self.values[len(self.values) // 2, len(self.values) // 2])


def view_sizes(cell_m: float, reach_m: float) -> list[tuple[float, int]]:
    """The cell size and the reach in cells of each view, finest first."""
    sizes = [(cell_m, REACH_CELLS)]
    while sizes[-1][0] * REACH_CELLS < 0.9 * reach_m:
        cell_m *= COARSER
        sizes.append((cell_m, min(REACH_CELLS, int(reach_m / cell_m) + 1)))
    return sizes


@dataclass(frozen=True)
class Surroundings:
    """Directions are true, and say where the wind comes from."""

    heights_m: Sequence[View]
    log_z0: Sequence[View]
    missing: Sequence[View]
    """The share of each cell that the DEM does not cover."""
    elevation_m: float
    up_deg: float = 0.0

    def rise_m(self, directions_deg: Array) -> Array:
        """Of the ground above the point's, on (direction, ray, distance)."""
        return self._along_rays(self.heights_m, directions_deg, DISTANCES_M) - np.float32(self.heights_m[0].middle)

    def roughness(self, directions_deg: Array) -> Array:
        """Log z0 on (direction, ray, distance)."""
        return self._along_rays(self.log_z0, directions_deg, DISTANCES_M)

    def water(self, directions_deg: Array) -> Array:
        return (self.roughness(directions_deg) < _WATER_BELOW).astype("f4")

    def rings(self, directions_deg: Array) -> Array:
        """As the roughness model takes them, on (ring, direction)."""
        return self._along_rays(self.log_z0, directions_deg, (RING_EDGES_M[1:] + RING_EDGES_M[:-1]) / 2).mean(1).T

    def is_partly_missing(self, directions_deg: Array) -> Array:
        """More than a trace of the nearer half of the sector, or more than a tenth of all of it."""
        missing = self._along_rays(self.missing, directions_deg, DISTANCES_M).mean(1)
        return (missing[:, DISTANCES_M < 5000].mean(1) > 0.02) | (missing.mean(1) > 0.1)

    def _along_rays(self, views: Sequence[View], directions_deg: Array, distances_m: Array) -> Array:
        angles = np.radians(np.add.outer(directions_deg, RAYS_DEG) - self.up_deg)
        outward = np.array([-np.cos(angles), np.sin(angles)])[..., None]
        found = np.empty((*angles.shape, len(distances_m)), "f4")
        finest = np.minimum(np.searchsorted([view.reach_m for view in views], distances_m), len(views) - 1)
        for index, view in enumerate(views):
            cells = outward * (distances_m[finest == index] / view.cell_m) + len(view.values) // 2
            found[..., finest == index] = ndimage.map_coordinates(view.values, cells, order=1, mode="nearest")
        return found


@dataclass(frozen=True)
class Query:
    around: Surroundings
    heights_m: Sequence[float]
    directions_deg: Array


def band_means(values: Array, edges_m: Sequence[float]) -> Array:
    """Over the distances on the last axis, between each edge and the next."""
    starts = np.searchsorted(DISTANCES_M, edges_m)
    return np.add.reduceat(values[..., : starts[-1]], starts[:-1], -1) / np.diff(starts)
