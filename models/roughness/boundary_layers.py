"""The internal-boundary-layer model of the European Wind Atlas (Troen and Petersen 1989, chapter 8).

Each change of roughness grows a layer in which the wind has adjusted to the new surface. A change counts for less
the further upwind it lies, and what is left beyond them all is the mesoscale roughness, which the drag law holds for.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import lambertw

from ...common.arrays import Array
from .fetch import RING_EDGES_M

DECAY_M = 10_000.0
CHANGE_WEIGHTS = np.exp(-RING_EDGES_M[1:-1] / DECAY_M).astype("f4")
MOST_CHANGES = 10
_ADJUSTED_BELOW, _UNTOUCHED_ABOVE = float(np.log(0.09)), float(np.log(0.3))  # as shares of the layer's height
_CELLS_AT_ONCE = 32_768


def meso_log_z0(rings: Array) -> Array:
    total = rings[0].copy()
    for weight, near, far in zip(CHANGE_WEIGHTS.tolist(), rings, rings[1:]):
        total += weight * (far - near)
    return total


def speedup(rings: Array, height_m: Array | float) -> Array:
    """As a fraction of the wind at the same height over the mesoscale roughness. `rings` is (ring, ...)."""
    flat = rings.reshape(len(rings), -1)
    log_height = np.broadcast_to(np.log(np.asarray(height_m, "f4")), rings.shape[1:]).ravel()
    parts = [slice(first, first + _CELLS_AT_ONCE) for first in range(0, flat.shape[1], _CELLS_AT_ONCE)]
    return np.concatenate([_speed_ratio(flat[:, part], log_height[part]) - 1 for part in parts]).reshape(
        rings.shape[1:]
    )


def felt_log_z0(rings: Array, height_m: float) -> Array:
    """The roughness whose turbulence is met at this height: that beyond each change whose layer has not reached it."""
    log_layers = np.array([_log_layer_height(change, np.array(np.log(0.1))) for change in range(len(rings) - 1)])
    unreached = np.clip(1 - (np.log(height_m) - log_layers) / _ADJUSTED_BELOW, 0, 1)
    return rings[0] + (unreached * CHANGE_WEIGHTS).astype("f4") @ np.diff(rings, axis=0)


def changes(rings: Array) -> Array:
    """How often, going upwind, the roughness has doubled or halved since the last change was counted."""
    count, level = np.zeros(rings.shape[1:], "f4"), rings[0]
    for ring in rings[1:]:
        changed = np.abs(ring - level) > np.log(2)
        count, level = count + changed, np.where(changed, ring, level)
    return np.minimum(count, MOST_CHANGES)


def _speed_ratio(rings: Array, log_height: Array) -> Array:
    speed, after = np.ones_like(rings[0]), rings[0]
    for change, weight in enumerate(CHANGE_WEIGHTS.tolist()):
        before = after + weight * (rings[change + 1] - rings[change])
        log_layer = _log_layer_height(change, np.maximum(before, after))
        stress = (log_layer - before) / (log_layer - after)
        inner_top, outer_foot = log_layer + _ADJUSTED_BELOW, log_layer + _UNTOUCHED_ABOVE
        outer_share = np.clip((log_height - inner_top) / (_UNTOUCHED_ABOVE - _ADJUSTED_BELOW), 0, 1)
        inner = stress * _profile(np.minimum(log_height, inner_top), after)
        outer = _profile(np.maximum(log_height, outer_foot), before)
        speed *= np.where(before == after, 1, (inner + (outer - inner) * outer_share) / _profile(log_height, before))
        after = before
    return speed


def _profile(log_height: Array, log_z0: Array) -> Array:
    return np.maximum(log_height - log_z0, 0.3)  # the log law says nothing within the roughness itself


def _log_layer_height(change: int, log_z0: Array) -> Array:
    a, b, c, d = _layer_polynomial(change)
    return ((a * log_z0 + b) * log_z0 + c) * log_z0 + d


@cache
def _layer_polynomial(change: int) -> list[float]:
    """h / z0 (ln(h / z0) - 1) = 0.9 x / z0, solved for ln h and fitted over ln z0, to within 1 % of h."""
    log_z0 = np.linspace(np.log(1e-4), np.log(5), 30)
    exact = log_z0 + 1 + lambertw(0.9 * RING_EDGES_M[change + 1] / np.exp(log_z0 + 1)).real
    return np.polyfit(log_z0, exact, 3).tolist()
