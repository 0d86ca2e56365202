"""The roughness upwind of each place: the mean of log z0 in rings of a 30-degree sector, out to 20 km."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common import resample
from ...common.arrays import Array

RING_EDGES_M = np.append(0, np.geomspace(15, 20_000, 24))
RINGS = len(RING_EDGES_M) - 1
SECTOR_DEG = 30.0
WIDE_RATIO = 8
NEAR_MARGIN = 56
_MOST_CELLS_TO_A_RING = 12


def wide_margin(cell_m: float) -> int:
    return int(RING_EDGES_M[-1] / (cell_m * WIDE_RATIO)) + 8


@dataclass(frozen=True)
class _Level:
    log_z0: Array
    factor: int
    first: float
    """Where the centre of its first cell lies, in cells of the near grid."""


class Fetch:
    """Far rings are wide, so they are read from coarser copies of the map. Arrays look like a map."""

    def __init__(self, near: Array, wide: Array, cell_m: float) -> None:
        """`wide` has cells `WIDE_RATIO` times as wide, and begins `wide_margin` of them before `near`."""
        self._cell_m = cell_m
        self._levels = [_Level(near, 1, 0)]
        while RING_EDGES_M[-1] > _MOST_CELLS_TO_A_RING * cell_m * self._levels[-1].factor:
            last = self._levels[-1]
            if 2 * last.factor == WIDE_RATIO:
                self._levels.append(_Level(wide, WIDE_RATIO, (WIDE_RATIO - 1) / 2 - wide_margin(cell_m) * WIDE_RATIO))
            else:
                self._levels.append(
                    _Level(resample.block_mean(last.log_z0, (2, 2)), 2 * last.factor, last.first + last.factor / 2)
                )

    @classmethod
    def of_map(cls, log_z0: Array, cell_m: float) -> Fetch:
        """For a map whose edge goes on for ever."""
        wide = resample.block_mean(np.pad(log_z0, WIDE_RATIO, mode="edge"), (WIDE_RATIO, WIDE_RATIO))
        return cls(log_z0.astype("f4"), np.pad(wide, wide_margin(cell_m) - 1, mode="edge"), cell_m)

    def rings(self, direction_deg: float, rows: Array, columns: Array, paired: bool) -> Array:
        """On (ring, ...), nearest first, at these cells of the near grid."""
        found = []
        for inner_m, outer_m in zip(RING_EDGES_M, RING_EDGES_M[1:]):
            level = next(each for each in self._levels if outer_m <= _MOST_CELLS_TO_A_RING * self._cell_m * each.factor)
            cell_m = self._cell_m * level.factor
            places = [(along - level.first) / level.factor for along in (rows, columns)]
            first = [int(np.floor(along.min())) for along in places]
            shape = [int(np.ceil(along.max())) + 1 - start for along, start in zip(places, first)]
            means = _mean_over(
                level.log_z0, _sector_cells(direction_deg, inner_m / cell_m, outer_m / cell_m), first, shape
            )
            interpolate = resample.at_points if paired else resample.on_lattice
            found.append(interpolate(means, places[0] - first[0], places[1] - first[1], cubic=False))
        return np.stack(found)


def _sector_cells(direction_deg: float, inner: float, outer: float) -> list[tuple[int, int, float]]:
    """The (row, column) offsets of the cells in one ring of the sector, each with its share."""
    steps = (np.arange(16) + 0.5) / 16
    radius, angle = inner + (outer - inner) * steps[:, None], np.radians(direction_deg + SECTOR_DEG * (steps - 0.5))
    offsets = np.rint(-radius * np.cos(angle)) + 1j * np.rint(radius * np.sin(angle))
    cells, counts = np.unique(offsets, return_counts=True)
    return [
        (int(cell.real), int(cell.imag), count / offsets.size) for cell, count in zip(cells.tolist(), counts.tolist())
    ]


def _mean_over(field: Array, cells: list[tuple[int, int, float]], first: list[int], shape: list[int]) -> Array:
    reach = _MOST_CELLS_TO_A_RING
    rows, columns = (np.arange(start - reach, start + size + reach) for start, size in zip(first, shape))
    near = field.take(rows, 0, mode="clip").take(columns, 1, mode="clip")
    own = near[reach:-reach, reach:-reach]
    total = own.copy()
    for row, column, share in cells:  # as differences, so that a uniform map comes back exactly
        total += share * (near[reach + row :, reach + column :][: shape[0], : shape[1]] - own)
    return total
