"""Points that results are wanted at. One that cannot be computed gets a note, never an error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geodata.frame import Places
from ..geodata.grid import Point
from ..geodata.terrain import Ground


@dataclass(frozen=True)
class Site:
    point: Point | None
    name: str = ""


def locate(ground: Ground, points: Sequence[Point | None]) -> tuple[Places, list[str]]:
    """Pixel positions, and for each point why it has none, or ''."""
    rows, columns = np.full((2, len(points)), np.nan)
    for crs in {point.crs for point in points if point}:
        chosen = [at for at, point in enumerate(points) if point and point.crs == crs]
        x, y = np.array([point[:2] for point in points if point and point.crs == crs], float).T
        rows[chosen], columns[chosen] = ground.grid.to_pixels(x, y, crs)
    inside = ground.grid.holds(rows, columns)
    void = np.zeros(len(points), bool)
    if inside.any():
        void[inside] = np.isnan(ground.raster.nearest(Places(rows[inside], columns[inside], paired=True)))
    notes = [
        "no geometry"
        if not point
        else "outside the DEM"
        if not within
        else "the DEM has no value here"
        if empty
        else ""
        for point, within, empty in zip(points, inside, void)
    ]
    return Places(rows, columns, paired=True), notes
