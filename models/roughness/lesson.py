"""How the roughness network learns."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ...common.arrays import Array
from ...common.wind import HIGHEST_HEIGHT_M, LOWEST_HEIGHT_M
from ..learning.lesson import Comparison, Lesson, device_of, span
from . import boundary_layers
from .fetch import Fetch

_BATCH = 1024


@dataclass(frozen=True)
class Samples:
    places: Array
    rings: Array
    """On (ring, sample)."""
    heights_m: Array
    speedup: Array

    @classmethod
    def taught(cls, places: Array, rings: Array, rng: np.random.Generator) -> Samples:
        """Labelled by the boundary-layer model, at random heights."""
        heights_m = np.exp(rng.uniform(np.log(LOWEST_HEIGHT_M), np.log(HIGHEST_HEIGHT_M), len(places))).astype("f4")
        return cls(places, rings, heights_m, boundary_layers.speedup(rings, heights_m))


def random_rings(
    log_z0: Array, cell_m: float, rng: np.random.Generator, directions: int = 4, each: int = 1000
) -> Array:
    fetch = Fetch.of_map(log_z0, cell_m)
    cells = [[rng.integers(size, size=each).astype(float) for size in log_z0.shape] for _ in range(directions)]
    return np.concatenate([fetch.rings(rng.uniform(0, 360), rows, columns, True) for rows, columns in cells], 1)


class RoughnessLesson(Lesson):
    kind = "roughness"
    quantity = "roughness speedup (%)"
    measure = "mean absolute error (points of speedup)"
    steps_per_epoch = 100
    weight_decay = 0.01

    def __init__(self, samples: Sequence[Samples], held_out: Collection[Any], is_taught: bool) -> None:
        """Where the boundary-layer model is the teacher, it cannot be the baseline too."""
        self.baseline = "no speedup" if is_taught else "boundary-layer model"
        self._is_taught = is_taught
        self._places, rings, heights_m, speedup = (
            np.concatenate([getattr(each, name) for each in samples], -1)
            for name in ("places", "rings", "heights_m", "speedup")
        )
        self._rings, self._heights_m, self._speedup = (
            torch.from_numpy(x.astype("f4")) for x in (rings.T, heights_m, speedup)
        )
        is_held_out = np.isin(self._places, list(held_out))
        self._training, self._held_out = np.flatnonzero(~is_held_out), np.flatnonzero(is_held_out)
        self._held_out = self._held_out[:: len(self._held_out) // 50_000 + 1]

    def loss(self, network: Any, rng: np.random.Generator) -> Tensor:
        chosen = rng.choice(self._training, _BATCH)
        predicted = self._predicted(network, chosen)
        return (predicted.log1p() - self._speedup[chosen].to(predicted.device).log1p()).abs().mean()

    def compare(self, network: Any) -> Comparison:
        chosen = self._held_out
        observed, predicted = self._speedup[chosen].numpy(), self._predicted(network, chosen).cpu().numpy()
        rings, heights_m = self._rings[chosen].numpy().T, self._heights_m[chosen].numpy()
        baseline = 0 * observed if self._is_taught else boundary_layers.speedup(rings, heights_m)
        return Comparison(100 * observed, 100 * predicted, 100 * baseline, self._places[chosen])

    def valid_ranges(self) -> dict[str, list[float]]:
        return {"height_m": span(self._heights_m.numpy()), "z0_m": span(self._rings.exp().numpy())}

    def _predicted(self, network: Any, chosen: Array) -> Tensor:
        return network(self._rings[chosen].to(device_of(network)), self._heights_m[chosen].to(device_of(network)))
