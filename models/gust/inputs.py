"""The gust networks' inputs, by name, each on (sample, ...)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.wind import components
from ..orography.relief import LEFT, LOG_K, SPEEDUP, UP
from ..roughness.boundary_layers import felt_log_z0
from ..stations.surroundings import DISTANCES_M, RAYS_DEG, Surroundings, band_means
from . import upper_air

CELL_M = 100.0
"""Every DEM is seen at the resolution of those that the bundled model learned from."""
_EDGES_M = (0, 200, 500, 1200, 2700, 5500, 11_000)
_WIDE_EDGES_M = (0, 500, 2700, 11_000)
_SECTOR_POINTS = np.searchsorted(DISTANCES_M, np.geomspace(100, 10_000, 10))
_FLOW_HEIGHTS_M, _FLOW_ALONG = (10.0, 50.0, 200.0), range(-32, 16)
_GRASS = float(np.log(0.03))
RELIEF, SECTOR, FLOW = 3 * (len(_EDGES_M) - 1) + 7 * (len(_WIDE_EDGES_M) - 1), len(RAYS_DEG) * len(_SECTOR_POINTS), 8
SEA = len(_WIDE_EDGES_M) - 1

# What the report explains a result by.
GROUPS = {
    "upwind terrain": ("relief", "sector"),
    "flow over the hills": ("flow",),
    "elevation": ("elevation",),
    "wind from the sea": ("sea",),
    "roughness": ("log_z0",),
    "height": ("height_m",),
    "gust duration": ("duration_s",),
    "wind speed": ("speed_ms",),
    "direction and upper air": ("compass", "aloft"),
}


def of_place(around: Surroundings, height_m: float, directions_deg: Array, flow_network: Any) -> dict[str, Array]:
    """A sample for each direction. Without a flow network, only what the physical model takes."""
    each = np.ones(len(directions_deg), "f4")
    found = {"log_z0": felt_log_z0(around.rings(directions_deg), height_m), "height_m": height_m * each}
    if flow_network is None:
        return found
    rise_m = around.rise_m(directions_deg)
    return {
        **found,
        "relief": _relief(around, rise_m, directions_deg),
        "sector": np.arcsinh(rise_m[..., _SECTOR_POINTS] / 100).reshape(len(each), -1),
        "flow": _flow(around, directions_deg, flow_network),
        "elevation": np.tanh(around.elevation_m / 100) * each,  # only near the sea does it mean the same everywhere
        "sea": band_means(around.water(directions_deg).mean(1), _WIDE_EDGES_M),
    }


def of_wind(speed_ms: Array, direction_deg: Array, duration_s: Any, aloft: Array | None) -> dict[str, Array]:
    return {
        "speed_ms": speed_ms,
        "duration_s": np.broadcast_to(duration_s, speed_ms.shape),
        "compass": np.stack(components(1.0, direction_deg), 1),
        "aloft": np.zeros((len(speed_ms), upper_air.SCALED), "f4") if aloft is None else upper_air.scaled(aloft),
    }


def reference(like: dict[str, Array]) -> dict[str, Array]:
    """Level grass at sea level, at 10 m, with a 3-second gust in 15 m/s."""
    values = {"log_z0": _GRASS, "height_m": 10.0, "duration_s": 3.0, "speed_ms": 15.0}
    return {name: np.full(array.shape, values.get(name, 0.0)) for name, array in like.items()}


def _relief(around: Surroundings, rise_m: Array, directions_deg: Array) -> Array:
    slopes = rise_m / np.maximum(DISTANCES_M, CELL_M)
    behind = around.rise_m(directions_deg + 180).mean(1) / np.maximum(DISTANCES_M, CELL_M)
    circle = around.rise_m(np.arange(0, 360, 30.0)).reshape(-1, len(DISTANCES_M)) / np.maximum(DISTANCES_M, CELL_M)
    mean = band_means(slopes.mean(1), _EDGES_M)
    steepest = np.maximum.reduceat(slopes.max(1), np.searchsorted(DISTANCES_M, _EDGES_M[:-1]), -1)
    steps = np.abs(np.diff(rise_m, prepend=0) / np.diff(DISTANCES_M, prepend=0)).mean(1)
    all_round = np.concatenate([band_means(circle.mean(0), _WIDE_EDGES_M), band_means(circle.std(0), _WIDE_EDGES_M)])
    parts = [mean, steepest, band_means(steps, _EDGES_M), band_means(behind, _WIDE_EDGES_M)]
    for aside_deg in (35, 80):  # the lower and the higher side, which is the same in a mirror
        sides = [
            around.rise_m(directions_deg + turn).mean(1) / np.maximum(DISTANCES_M, CELL_M)
            for turn in (-aside_deg, aside_deg)
        ]
        parts += list(np.sort(band_means(np.array(sides), _WIDE_EDGES_M), 0))
    return np.arcsinh(12 * np.concatenate([*parts, np.tile(all_round, (len(mean), 1))], 1))


def _flow(around: Surroundings, directions_deg: Array, network: Any) -> Array:
    """Over grass and at fixed heights, so that roughness and height act through the physical backbone alone."""
    from ..stations.local_flow import local_flow

    flow = local_flow(network, around, np.full((1, 1), _GRASS), _FLOW_ALONG, _FLOW_HEIGHTS_M, directions_deg)
    parts = [
        3 * np.log(np.maximum(1 + flow[SPEEDUP], 0.2)),
        flow[LOG_K],
        5 * np.abs(flow[LEFT, :, :1]),
        5 * flow[UP, :, 1:2],
    ]
    return np.arcsinh(np.concatenate(parts, 1))
