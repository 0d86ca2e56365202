"""Sigurðsson's reanalysis inputs: wind, temperature and pressure at three heights, and the stability between them.

Stability is taken from potential temperature, so that neutral air gives 0.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from ...common.wind import GRAVITY_MS2, direction_of, potential_temperature_k

HEIGHTS_M = (15.0, 250.0, 500.0)
_LAYERS = ((0, 1), (1, 2), (0, 2))
FIELDS = (
    *(f"{name}_{height_m:g}m" for name in ("speed", "direction", "temperature", "pressure") for height_m in HEIGHTS_M),
    *(f"{name}_{HEIGHTS_M[low]:g}_{HEIGHTS_M[high]:g}m" for name in ("richardson", "n2") for low, high in _LAYERS),
)
SCALED = 17


def fields(air: Array) -> Array:
    """From u, v (m/s), temperature (K) and pressure (Pa) on (..., 4, height), to `FIELDS` on the last axis."""
    u, v, temperature_k, pressure_pa = np.moveaxis(air, -2, 0)
    theta_k, (low, high) = potential_temperature_k(temperature_k, pressure_pa), np.array(_LAYERS).T
    depth_m = np.array(HEIGHTS_M)[high] - np.array(HEIGHTS_M)[low]
    n2 = (
        2
        * GRAVITY_MS2
        * (theta_k[..., high] - theta_k[..., low])
        / ((theta_k[..., high] + theta_k[..., low]) * depth_m)
    )
    shear2 = np.maximum((u[..., high] - u[..., low]) ** 2 + (v[..., high] - v[..., low]) ** 2, 0.01) / depth_m**2
    return np.concatenate([np.hypot(u, v), direction_of(u, v), temperature_k, pressure_pa, n2 / shear2, n2], -1)


def scaled(values: Array) -> Array:
    """To about -1 to 1."""
    speed_ms, direction_deg, temperature_k, pressure_pa, richardson, n2 = np.split(values, 6, -1)
    log_speed = np.log(np.maximum(speed_ms, 1) / 10)
    parts = [
        log_speed[..., :1],
        2 * (log_speed[..., 1:] - log_speed[..., :1]) - 0.8,
        2 * np.sin(np.radians(direction_deg[..., 1:] - direction_deg[..., :1])),
        (temperature_k - 278) / 15,
        (pressure_pa - 95_000) / 10_000,
        np.tanh(richardson),
        np.arcsinh(n2 / 2e-4),
    ]
    return np.nan_to_num(np.concatenate(parts, -1))
