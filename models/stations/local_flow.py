"""The flow network at a single point: on a small frame for each direction, so that no map has to be computed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch

from ...common.arrays import Array
from ..orography.features import Features
from ..orography.neural import cropped
from ..orography.other_scales import bounded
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
    before, after = flow[..., reach, reach].numpy()[index.reshape(sides.shape)]
    return bounded((before + (after - before) * (place % 1).astype("f4")[:, None, None]).swapaxes(0, 1).copy())
