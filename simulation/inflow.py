"""The neutral surface layer that blows into every case (Richards and Hoxey 1993)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array

KAPPA = 0.41
C_MU = 0.09
SPEED_AT_10M_MS = 10.0


@dataclass(frozen=True)
class Inflow:
    z0_m: float

    @property
    def friction_velocity_ms(self) -> float:
        return float(KAPPA * SPEED_AT_10M_MS / np.log1p(10 / self.z0_m))

    @property
    def k_m2s2(self) -> float:
        return float(self.friction_velocity_ms**2 / np.sqrt(C_MU))

    def speed_ms(self, height_m: Array) -> Array:
        return self.friction_velocity_ms / KAPPA * np.log1p(height_m / self.z0_m)

    def dissipation_m2s3(self, height_m: Array) -> Array:
        return self.friction_velocity_ms**3 / (KAPPA * (height_m + self.z0_m))
