"""EN 1991-1-4's turbulence intensity, with the Norwegian annex's change of roughness upwind, as Costa applied it.

The ground upwind is split where two uniform zones fit it best: A near the point, and B beyond. The orography factor
and the turbulence factor are 1.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from ..stations.surroundings import DISTANCES_M

_CATEGORY_LOG_Z0 = np.log([0.003, 0.01, 0.05, 0.3, 1.0])
_CATEGORY_LOWEST_M = (1.0, 1.0, 2.0, 5.0, 10.0)
_FETCH_M = 10_000.0


def turbulence_intensity(log_z0: Array, height_m: float) -> Array:
    """`log_z0` is on (direction, distance)."""
    near, far, change_m = _two_zones(np.clip(log_z0.astype(float), _CATEGORY_LOG_Z0[0], _CATEGORY_LOG_Z0[-1]))
    (near_speed, near_deviation), (far_speed, far_deviation) = _uniform(near, height_m), _uniform(far, height_m)
    share = np.minimum(change_m / _FETCH_M, 1)
    categories = np.abs(np.subtract(*np.interp([far, near], _CATEGORY_LOG_Z0, np.arange(5))))
    transition = share ** (-0.04 * categories)
    speed = np.where(
        far > near, np.minimum(far_speed * transition, near_speed), np.maximum(far_speed * (2 - transition), near_speed)
    )
    return (near_deviation * share + far_deviation * (1 - share)) / speed


def _uniform(log_z0: Array, height_m: float) -> tuple[Array, Array]:
    """The mean speed and its standard deviation, for a basic wind of 1."""
    terrain_factor = 0.19 * (np.exp(log_z0) / 0.05) ** 0.07
    height = np.maximum(height_m, np.interp(log_z0, _CATEGORY_LOG_Z0, _CATEGORY_LOWEST_M))
    return terrain_factor * (np.log(height) - log_z0), terrain_factor


def _two_zones(log_z0: Array) -> tuple[Array, Array, Array]:
    count = np.arange(1, len(DISTANCES_M))
    sums = log_z0.cumsum(1)
    near, far = sums[:, :-1] / count, (sums[:, -1:] - sums[:, :-1]) / count[::-1]
    best = (count * count[::-1] * (near - far) ** 2).argmax(1)
    each = np.arange(len(best))
    return near[each, best], far[each, best], (DISTANCES_M[best] + DISTANCES_M[best + 1]) / 2
