"""The gust networks' inputs, by name, each on (sample, ...)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.wind import components
from ..orography.relief import LEFT, LOG_K, SPEEDUP, UP
from ..roughness.boundary_layers import felt_log_z0
from ..stations.surroundings import DISTANCES_M, RAYS_DEG, Query, Surroundings, band_means
from . import upper_air

CELL_M = 100.0
"""Every DEM is seen at the resolution of those that the bundled model learned from."""
_EDGES_M = (0, 200, 500, 1200, 2700, 5500, 11_000)
_WIDE_EDGES_M = (0, 500, 2700, 11_000)
_LOOKING_DEG = (0, 180, -30, 30, -75, 75)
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


def of_places(queries: Sequence[Query], flow_network: Any) -> list[dict[str, Array]]:
    """For one height each, a sample for each direction. Without a flow network, only what the physical model takes."""
    found = [
        {
            "log_z0": felt_log_z0(each.around.rings(each.directions_deg), each.heights_m[0]),
            "height_m": np.full(len(each.directions_deg), each.heights_m[0]),
        }
        for each in queries
    ]
    if flow_network is None:
        return found
    from ..stations.local_flow import local_flows

    # Over grass and at fixed heights, so that roughness and height act through the physical backbone alone.
    flows = local_flows(
        flow_network, [replace(each, heights_m=_FLOW_HEIGHTS_M) for each in queries], _FLOW_ALONG, _GRASS
    )
    return [
        {**own, **_ground(each.around, each.directions_deg), "flow": _flow(flow)}
        for own, each, flow in zip(found, queries, flows)
    ]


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


def _ground(around: Surroundings, directions_deg: Array) -> dict[str, Array]:
    bearings = np.append(np.add.outer(_LOOKING_DEG, directions_deg), np.arange(0, 360, 30)) % 360
    distinct, index = np.unique(bearings, return_inverse=True)
    *looking, circle = np.split(
        around.rise_m(distinct)[index], len(directions_deg) * np.arange(1, len(_LOOKING_DEG) + 1)
    )
    return {
        "relief": _relief(np.array(looking), circle),
        "sector": np.arcsinh(looking[0][..., _SECTOR_POINTS] / 100).reshape(len(directions_deg), -1),
        "elevation": np.full(len(directions_deg), np.tanh(around.elevation_m / 100)),  # higher up, it does not travel
        "sea": band_means(around.water(directions_deg).mean(1), _WIDE_EDGES_M),
    }


def _relief(looking_m: Array, circle_m: Array) -> Array:
    """Of two sides, the lower and the higher are taken, which is the same in a mirror."""
    slopes, circle = (
        rise_m / np.maximum(DISTANCES_M, CELL_M) for rise_m in (looking_m, circle_m.reshape(-1, len(DISTANCES_M)))
    )
    mean = band_means(slopes[0].mean(1), _EDGES_M)
    steepest = np.maximum.reduceat(slopes[0].max(1), np.searchsorted(DISTANCES_M, _EDGES_M[:-1]), -1)
    steps = band_means(np.abs(np.diff(looking_m[0], prepend=0) / np.diff(DISTANCES_M, prepend=0)).mean(1), _EDGES_M)
    wide = band_means(slopes.mean(2), _WIDE_EDGES_M)
    all_round = np.tile(band_means(np.array([circle.mean(0), circle.std(0)]), _WIDE_EDGES_M).ravel(), (len(mean), 1))
    parts = [mean, steepest, steps, wide[1], *np.sort(wide[2:4], 0), *np.sort(wide[4:], 0), all_round]
    return np.arcsinh(12 * np.concatenate(parts, 1))


def _flow(flow: Array) -> Array:
    parts = [
        3 * np.log(np.maximum(1 + flow[SPEEDUP], 0.2)),
        flow[LOG_K],
        5 * np.abs(flow[LEFT, :, :1]),
        5 * flow[UP, :, 1:2],
    ]
    return np.arcsinh(np.concatenate(parts, 1))
