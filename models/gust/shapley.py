"""Exact Shapley values: each group of inputs' fair share of the difference from a reference."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import comb

import numpy as np

from ...common.arrays import Array

Inputs = dict[str, Array]


def shapley_values(
    predict: Callable[[Inputs], Array], sample: Inputs, reference: Inputs, groups: Mapping[str, Sequence[str]]
) -> tuple[float, dict[str, float]]:
    """The reference's result, and what each group adds to it. Both inputs hold one sample."""
    groups = {title: names for title, names in groups.items() if names[0] in sample}
    coalitions = np.arange(2 ** len(groups))
    present = (coalitions[:, None] >> np.arange(len(groups))) & 1
    mixed = {
        name: np.concatenate([reference[name], sample[name]])[present[:, member]]
        for member, names in enumerate(groups.values())
        for name in names
    }
    results, values = predict(mixed), {}
    weights = np.array([1 / (len(groups) * comb(len(groups) - 1, size)) for size in range(len(groups))])
    for member, title in enumerate(groups):
        without = coalitions[present[:, member] == 0]
        values[title] = float(weights[present[without].sum(1)] @ (results[without + 2**member] - results[without]))
    return float(results[0]), values
