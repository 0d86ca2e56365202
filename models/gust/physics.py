"""The physical answer: a gust is the mean wind plus so many standard deviations."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.wind import log_profile

RECORD_S = 600.0
SHORTEST_GUST_S, LONGEST_GUST_S = 0.2, 300.0
_GUMBEL_FROM_MEDIAN = -np.log(-np.log([0.5, 0.1, 0.9])) + np.log(np.log(2))


def checked_duration(duration_s: float) -> float:
    if not SHORTEST_GUST_S <= duration_s <= LONGEST_GUST_S:
        raise InputError(f"The gust duration of {duration_s:g} s is outside the models' range: give 0.2 to 300 s.")
    return float(duration_s)


def peak_factor(duration_s: Any) -> Array:
    """For a mean over ten minutes: 2.65 for a gust of 3 s."""
    return 0.5 * np.log(RECORD_S / duration_s)


def gust_factors(inputs: Mapping[str, Array]) -> Array:
    """The median, 10th and 90th percentile on (sample, 3). The peak of a Gaussian wind has Gumbel's distribution."""
    peak = peak_factor(inputs["duration_s"])[:, None]
    peaks = np.maximum(peak + _GUMBEL_FROM_MEDIAN / np.maximum(peak, 1), 0)
    return 1 + peaks / log_profile(inputs["height_m"], np.exp(inputs["log_z0"]))[:, None]
