"""Relief that is wider than the network sees, or finer than the working grid, acts through the linear model.

An effect is a change of speed and, optionally, a sideways drift, each as a fraction of the flow that it acts on.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from .linear import SLOWEST, direction_weights
from .relief import ALONG, CHANNELS, LEFT, LOG_K, SPEEDUP, UP, Relief


def effect_of(perturbation: Array, channels: int = CHANNELS) -> Array:
    """The linear model's perturbation where it is small, and held within reason where it is not."""
    effect = [np.expm1(0.5 * np.tanh(perturbation[0] / 0.5))]
    return np.stack(effect if channels <= LEFT else [*effect, 0.3 * np.tanh(perturbation[1] / 0.3)])


def wide_effect(relief: Relief, response: Array, direction_deg: float, channels: int = CHANNELS) -> Array:
    return relief.from_wide(effect_of(np.einsum("pt,t...->p...", direction_weights(direction_deg), response), channels))


def add_effect(flow: Array, effect: Array) -> None:
    for channel in range(min(len(flow), LOG_K)):
        flow[channel] += effect[0] * (flow[channel] + (channel <= ALONG))
    if len(flow) > LEFT:
        flow[LEFT] += effect[1] * (1 + flow[ALONG])


def remove_effect(flow: Array, effect: Array) -> None:
    """What the network must give for `add_effect` to arrive at `flow`."""
    flow[LEFT] -= effect[1] * np.nan_to_num(1 + flow[ALONG], nan=1)
    for channel in range(UP + 1):
        flow[channel] = (flow[channel] - effect[0] * (channel <= ALONG)) / (1 + effect[0])


def bounded(flow: Array) -> Array:
    """No terrain stops the wind dead or quadruples it, whatever a network makes of a cliff."""
    speedup = np.maximum(flow[SPEEDUP], np.float32(SLOWEST - 1), out=flow[SPEEDUP])
    high = speedup > 2.4
    speedup[high] = 2.4 + 0.55 * np.tanh((speedup[high] - 2.4) / 0.55)
    np.clip(flow[LOG_K:], -3, 5, out=flow[LOG_K:])
    return flow
