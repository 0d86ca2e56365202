"""The neutral geostrophic drag law, which carries a wind from one mesoscale roughness to another."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.wind import log_profile

KAPPA, A, B = 0.4, 1.8, 4.5
_LOWEST_LATITUDE_DEG = 10.0  # the law fails at the equator, and depends little on latitude elsewhere


def coriolis(latitude_deg: float) -> float:
    return float(2 * 7.292e-5 * np.sin(np.radians(max(abs(latitude_deg), _LOWEST_LATITUDE_DEG))))


def geostrophic_ms(speed_ms: Any, height_m: float, z0_m: Any, latitude_deg: float) -> Array:
    friction = np.maximum(KAPPA * speed_ms / log_profile(height_m, z0_m), 1e-6)
    return friction / KAPPA * _resistance(friction, z0_m, latitude_deg)


def surface_wind(geostrophic: Any, height_m: float, z0_m: Any, latitude_deg: float) -> tuple[Array, Array]:
    """Its speed, and its direction less the geostrophic wind's: it backs in the north and veers in the south."""
    friction = 0.04 * geostrophic
    for _ in range(8):
        friction = KAPPA * geostrophic / _resistance(friction, z0_m, latitude_deg)
    angle_deg = np.degrees(np.arcsin(np.minimum(B * friction / (KAPPA * geostrophic), 1)))
    return friction / KAPPA * log_profile(height_m, z0_m), -np.copysign(angle_deg, latitude_deg)


def _resistance(friction: Any, z0_m: Any, latitude_deg: float) -> Array:
    return np.hypot(np.log(friction / (coriolis(latitude_deg) * z0_m)) - A, B)
