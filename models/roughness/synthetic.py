"""Random roughness maps: coasts, lakes, forests and patchworks of fields."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...common.arrays import Array
from ...common.wind import WATER_Z0_M


def log_z0_map(random: np.random.Generator, size: int = 384) -> Array:
    log_z0 = np.full((size, size), _land(random), "f4")
    for _ in range(random.integers(0, 5)):
        log_z0[_patches(random, size, random.uniform(1.5, 40))] = _land(random)
    for _ in range(random.integers(0, 3)):
        log_z0[_patches(random, size, random.uniform(6, 120))] = np.log(WATER_Z0_M)
    if random.random() < 0.4:
        angle, (y, x) = random.uniform(0, 2 * np.pi), np.mgrid[:size, :size] - size / 2
        beyond = x * np.cos(angle) + y * np.sin(angle) > random.uniform(-0.3, 0.3) * size
        log_z0[beyond] = random.choice([np.log(WATER_Z0_M), _land(random)])
    return log_z0


def _land(random: np.random.Generator) -> float:
    return float(random.uniform(np.log(0.002), np.log(2.5)))


def _patches(random: np.random.Generator, size: int, width_cells: float) -> Array:
    spectrum = np.fft.rfft2(random.normal(size=(size, size)))
    field = sum(
        width**1.6 * np.fft.irfft2(ndimage.fourier_gaussian(spectrum, width, n=size))
        for width in (width_cells, width_cells / 4)
    )
    return np.asarray(field > np.quantile(field, random.uniform(0.25, 0.9)))
