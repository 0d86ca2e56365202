"""A super-resolution network applied to a first guess, in the frame of the map's mean wind."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import torch

from ...common.arrays import Array
from ...common.wind import signed_angle
from ..orography.wind_frame import Sampler, WindFrame
from .first_guess import Guess

_CELLS_AT_ONCE = 80_000


@torch.inference_mode()
def change(network: Any, guess: Guess, up_deg: float, check: Callable[[], None]) -> Array:
    """From interpolation, for `Guess.wind_ms`. The correction fades where the wind is far from the frame's."""
    rows, columns = guess.direction_deg.shape
    frame = WindFrame.covering((slice(0, rows), slice(0, columns)), guess.mean_direction_deg - up_deg, 2, 2)
    into = Sampler(frame.on_map(), (rows, columns))
    left, along = frame.locate(np.arange(rows)[:, None], np.arange(columns)[None])
    back = Sampler(torch.from_numpy(np.stack([along, left], -1))[None], (len(frame.left), len(frame.along)))
    levels, at_once = [], max(_CELLS_AT_ONCE // (len(frame.left) * len(frame.along)), 1)
    by_level = torch.from_numpy(guess.inputs.astype("f4", copy=False)).transpose(0, 1)
    for inputs, scales in zip(by_level.split(at_once), torch.from_numpy(guess.scales).split(at_once)):
        check()
        turned = into.linear(inputs.flatten(0, 1)[None])[0].unflatten(0, inputs.shape[:2])
        correction = network(turned.contiguous(memory_format=torch.channels_last), scales[..., None, None])
        levels += list(back.linear(correction.flatten(0, 1)[None]).reshape(-1, 3, rows, columns).numpy())
    aligned = np.clip(2 - np.abs(signed_angle(guess.direction_deg - guess.mean_direction_deg)) / 25, 0, 1)
    return network.uses_flow_model * guess.detail + np.stack(levels, 1) * guess.relief_matters * aligned
