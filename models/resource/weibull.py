"""Weibull distributions, fitted so as to keep both the mean speed and the power density."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.special import gamma

from ...common.arrays import Array

HOURS_A_YEAR = 8766
_K = np.geomspace(12, 0.5, 96)
_LOG_PATTERN = np.log(gamma(1 + 3 / _K) / gamma(1 + 1 / _K) ** 3)
_MEAN_STEP_MS = 0.05


def moments(a_ms: Array, k: Array) -> tuple[Array, Array]:
    """The mean of the speed and of its cube."""
    return a_ms * gamma(1 + 1 / k), a_ms**3 * gamma(1 + 3 / k)


def fitted(mean_ms: Array, cube: Array) -> tuple[Array, Array]:
    """A and k. A sector that the wind never comes from has A = 0 and k = 2."""
    k = np.where(mean_ms > 0, np.interp(_shape_index(mean_ms, cube), np.arange(len(_K)), _K), 2.0)
    return mean_ms / gamma(1 + 1 / k), k


def shares_between(edges_ms: Array, a_ms: Array, k: Array) -> Array:
    """On a new last axis."""
    return -np.diff(np.exp(-((edges_ms / np.maximum(a_ms, 1e-3)[..., None]) ** k[..., None])), axis=-1)


class Turbine:
    """Mean power for any Weibull distribution, from a table that is made once."""

    def __init__(self, speeds_ms: Array, power_kw: Array) -> None:
        edges_ms = np.union1d(np.linspace(speeds_ms[0], speeds_ms[-1], 120), speeds_ms)
        power = np.interp((edges_ms[1:] + edges_ms[:-1]) / 2, speeds_ms, power_kw)
        means_ms = np.arange(0, 40, _MEAN_STEP_MS)
        self._table_kw = np.array(
            [shares_between(edges_ms, means_ms / gamma(1 + 1 / k), np.array(k)) @ power for k in _K]
        )

    def yearly_mwh(self, mean_ms: Array, cube: Array) -> Array:
        where = [_shape_index(mean_ms, cube), mean_ms / _MEAN_STEP_MS]
        return ndimage.map_coordinates(self._table_kw, where, order=1, mode="nearest") * HOURS_A_YEAR / 1000


def _shape_index(mean_ms: Array, cube: Array) -> Array:
    pattern = np.maximum(cube, 1e-12) / np.maximum(mean_ms, 1e-4) ** 3
    return np.interp(np.log(pattern), _LOG_PATTERN, np.arange(len(_K)))
