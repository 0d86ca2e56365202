"""The flow network at a single point: on a small frame for each direction, so that no map has to be computed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch

from ...common.arrays import Array
from ..orography.features import Features
from ..orography.linear import NEAR_CELLS, Spectrum, direction_weights
from ..orography.neural import cropped
from ..orography.other_scales import add_effect, bounded, effect_of
from ..orography.relief import CHANNELS, Relief
from ..orography.wind_frame import WindFrame
from .surroundings import REACH_CELLS, Surroundings

_KNOT_DEG = 15
_LEFT = range(-16, 16)


@torch.inference_mode()
def local_flow(
    network: Any, around: Surroundings, log_z0: Array, along: range, heights_m: Sequence[float], directions_deg: Array
) -> Array:
    """On (channel, direction, height). It is solved every 15 degrees, and interpolated between."""
    place = directions_deg / _KNOT_DEG
    sides = np.array([np.floor(place), np.ceil(place)]) % (360 // _KNOT_DEG)
    knots, index = np.unique(sides, return_inverse=True)
    view = around.heights_m[0]
    relief = Relief(view.values, view.cell_m, log_z0, np.s_[:, :])
    frame = WindFrame((knots * _KNOT_DEG - around.up_deg).tolist(), (REACH_CELLS, REACH_CELLS), _LEFT, along)
    features, scales = Features(relief).in_frame(frame)
    reach = network.halo
    window = (
        slice(-_LEFT.start - reach, -_LEFT.start + reach + 2),
        slice(-along.start - reach, -along.start + reach + 2),
    )
    heights_cells = torch.tensor(list(heights_m)).float().expand(len(knots), -1) / view.cell_m
    flow = network.detail(
        *cropped(features, scales, network.context(features, scales), window), heights_cells, CHANNELS
    )
    at_knots = flow[..., reach, reach].numpy()
    add_effect(
        at_knots.swapaxes(0, 1), _wide_effect(around, float(np.exp(log_z0.mean())), heights_m, frame.directions_deg)
    )
    before, after = at_knots[index.reshape(sides.shape)]
    return bounded((before + (after - before) * (place % 1).astype("f4")[:, None, None]).swapaxes(0, 1).copy())


def _wide_effect(
    around: Surroundings, z0_m: float, heights_m: Sequence[float], directions_deg: Sequence[float]
) -> Array:
    """Of the relief that is wider than the network sees, on (2, direction, height)."""
    near, wide = around.heights_m[:2]
    spectrum, middle = Spectrum(wide.values, wide.cell_m), len(wide.values) // 2
    band = spectrum.smooth(NEAR_CELLS * near.cell_m)
    terms = np.array([spectrum.response(height_m, z0_m, band)[:, middle, middle] for height_m in heights_m])
    return effect_of(np.einsum("dpt,ht->pdh", np.array([direction_weights(each) for each in directions_deg]), terms))
