"""The ruggedness index, RIX (Bowen and Mortensen 1996): the share of 72 radial lines that is steeper than a slope."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import fft

from ...common.arrays import Array

_AXES = 36
_LINES_TO_AN_AXIS = 5


def index(heights_m: Array, cell_m: float, radius_m: float, slope: float, check: Callable[[], None]) -> Array:
    """As a fraction. It holds where the array reaches `radius_m` further on every side."""
    down, right = np.gradient(heights_m, cell_m)
    shape = [fft.next_fast_len(size, real=True) for size in heights_m.shape]
    steps = 2 * int(radius_m / cell_m) + 2
    radii = ((np.arange(-steps, steps) + 0.5) / steps * radius_m / cell_m)[:, None]
    total = 0
    for angle in np.arange(_AXES) * np.pi / _AXES:
        check()
        angles = angle + np.pi / _AXES * ((np.arange(_LINES_TO_AN_AXIS) + 0.5) / _LINES_TO_AN_AXIS - 0.5)
        lines = np.zeros(shape, "f4")
        cells = [
            np.rint(radii * part).astype(int) % size for part, size in zip((np.sin(angles), np.cos(angles)), shape)
        ]
        np.add.at(lines, tuple(cells), 1 / (cells[0].size * _AXES))
        steep = np.abs(down * np.float32(np.sin(angle)) + right * np.float32(np.cos(angle))) > slope
        total = total + fft.rfft2(steep.astype("f4"), shape, workers=-1) * fft.rfft2(lines, workers=-1)
    share = fft.irfft2(total, shape, workers=-1)[: heights_m.shape[0], : heights_m.shape[1]]
    return np.clip(share.round(6), 0, 1)
