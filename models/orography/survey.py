"""Ground as real DEMs show it. A network that has seen only smooth meshes takes every kink for a crest."""

from __future__ import annotations

import numpy as np
from scipy import interpolate, ndimage

from ...common.arrays import Array


def surveyed(ground_m: Array, cell_m: float, rng: np.random.Generator) -> Array:
    """Sharper than the mesh, and as drawn from contours, as triangulated, or with a sensor's noise."""
    ground_m = ground_m + rng.uniform(0.3, 1.5) * (ground_m - ndimage.gaussian_filter(ground_m, 0.7, mode="nearest"))
    flaw = rng.integers(4)
    if flaw == 0:
        interval_m = min(rng.choice([5, 10, 20]), 0.8 * cell_m)
        phase = 2 * np.pi * (ground_m / interval_m + rng.random())
        return ground_m + rng.uniform(0.5, 1) * interval_m / (2 * np.pi) * np.sin(phase)
    if flaw == 1:
        kept = rng.random(ground_m.shape) < np.clip((cell_m / rng.uniform(35, 70)) ** 2, 0.1, 0.7)
        kept[[0, -1]] = kept[:, [0, -1]] = True
        return interpolate.griddata(np.argwhere(kept), ground_m[kept], tuple(np.indices(ground_m.shape)))
    if flaw == 2:
        noise = ndimage.gaussian_filter(rng.normal(size=ground_m.shape), rng.uniform(0.3, 0.9))
        return np.round(ground_m + noise / noise.std() * min(rng.uniform(0.2, 1.5), cell_m / 25))
    return ground_m
