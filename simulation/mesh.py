"""A terrain-following mesh over a tile and the flat apron around it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..common.arrays import Array
from .tile import Tile, centres

LAYERS = 24
FIRST_LAYER_M = 4.0
# Column widths in cells. An inlet near the terrain forbids the wind to slow before it, and so adds false speedup.
UPWIND_APRON = 1.6 ** np.arange(1, 8)
APRON = 2.0 ** np.arange(1, 5)


@dataclass(frozen=True)
class Mesh:
    x_m: Array
    y_m: Array
    z_m: Array
    """Corner heights on (layer, y, x)."""
    ground_z0_m: Array
    inflow_z0_m: float
    tile: tuple[slice, slice]
    """The rows and columns that are not apron."""

    @classmethod
    def over(cls, tile: Tile, lid_m: float, side_apron: bool = True) -> Mesh:
        rows, columns = tile.ground_m.shape
        side = APRON if side_apron else APRON[:0]
        x_m = tile.cell_m * (np.cumsum([0, *UPWIND_APRON[::-1], *np.ones(columns), *APRON]) - UPWIND_APRON.sum())
        y_m = tile.cell_m * (np.cumsum([0, *side[::-1], *np.ones(rows), *side]) - side.sum())
        apron = ((len(side), len(side)), (len(UPWIND_APRON), len(APRON)))
        z0_m = np.full((rows, columns), tile.z0_m) if tile.z0_map_m is None else tile.z0_map_m
        return cls(
            x_m,
            y_m,
            _layers(np.pad(tile.corners_m, apron), lid_m),
            np.pad(z0_m, apron, constant_values=tile.z0_m),
            tile.z0_m,
            (slice(len(side), len(side) + rows), slice(len(UPWIND_APRON), len(UPWIND_APRON) + columns)),
        )

    @property
    def above_ground_m(self) -> Array:
        """Height of every cell's centre."""
        return centres(0.5 * (self.z_m[1:] + self.z_m[:-1]) - self.z_m[0])

    def taken_from(self, other: Mesh, field: Array) -> Array:
        """Interpolate a (component, layer, y, x) field of `other` to this mesh, layer by layer."""

        def places(mine: Array, theirs: Array) -> Array:
            return np.interp(mine[1:] + mine[:-1], theirs[1:] + theirs[:-1], np.arange(len(theirs) - 1))

        where = np.meshgrid(places(self.y_m, other.y_m), places(self.x_m, other.x_m), indexing="ij")
        return np.array([[ndimage.map_coordinates(layer, where, order=1) for layer in part] for part in field])

    def at_heights(self, field: Array, heights_m: Array) -> Array:
        """A (component, layer, y, x) field at heights above the tile's ground, interpolated in log height."""
        log_z = np.log(self.above_ground_m + self.ground_z0_m)
        levels = []
        for height_m in heights_m:
            wanted = np.log(height_m + self.ground_z0_m)
            upper = np.clip((log_z < wanted).sum(0), 1, LAYERS - 1)[None]
            z_low, z_high = (np.take_along_axis(log_z, layer, 0) for layer in (upper - 1, upper))
            low, high = (np.take_along_axis(field, layer[None], 1) for layer in (upper - 1, upper))
            levels.append((low + (high - low) * (wanted - z_low) / (z_high - z_low))[:, 0])
        return np.stack(levels, 1)[..., self.tile[0], self.tile[1]]


def _layers(corners_m: Array, lid_m: float) -> Array:
    """Layers that thicken geometrically from the same first layer in every column, up to a level lid."""
    low, high = np.full(corners_m.shape, 1.001), np.full(corners_m.shape, 2.0)
    for _ in range(50):
        growth = 0.5 * (low + high)
        too_tall = FIRST_LAYER_M * (growth**LAYERS - 1) / (growth - 1) > lid_m - corners_m
        low, high = np.where(too_tall, low, growth), np.where(too_tall, growth, high)
    return corners_m + FIRST_LAYER_M * (growth ** np.arange(LAYERS + 1)[:, None, None] - 1) / (growth - 1)
