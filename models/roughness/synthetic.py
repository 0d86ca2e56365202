"""Random roughness maps: coasts, lakes, forests and patchworks of fields."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...common.arrays import Array
from ...common.wind import WATER_Z0_M


def log_z0_map(rng: np.random.Generator, size: int = 384) -> Array:
    log_z0 = np.full((size, size), _land(rng), "f4")
    for _ in range(rng.integers(0, 5)):
        log_z0[_patches(rng, size, rng.uniform(1.5, 40))] = _land(rng)
    for _ in range(rng.integers(0, 3)):
        log_z0[_patches(rng, size, rng.uniform(6, 120))] = np.log(WATER_Z0_M)
    if rng.random() < 0.4:
        angle, (y, x) = rng.uniform(0, 2 * np.pi), np.mgrid[:size, :size] - size / 2
        beyond = x * np.cos(angle) + y * np.sin(angle) > rng.uniform(-0.3, 0.3) * size
        log_z0[beyond] = rng.choice([np.log(WATER_Z0_M), _land(rng)])
    return log_z0


def _land(rng: np.random.Generator) -> float:
    return float(rng.uniform(np.log(0.002), np.log(2.5)))


def _patches(rng: np.random.Generator, size: int, width_cells: float) -> Array:
    spectrum = np.fft.rfft2(rng.normal(size=(size, size)))
    field = sum(
        width**1.6 * np.fft.irfft2(ndimage.fourier_gaussian(spectrum, width, n=size))
        for width in (width_cells, width_cells / 4)
    )
    return np.asarray(field > np.quantile(field, rng.uniform(0.25, 0.9)))
