"""Station models are ensembles whose members each leave out other places.

So one run of training gives every station a held-out error, and the members' disagreement says how sure they are.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ...common.arrays import Array
from .lesson import Comparison, Lesson, device_of
from .places import folds_of

Inputs = Mapping[str, Array]
"""Arrays whose first axis is the sample."""
MOST_MEMBERS = 8
_FEWEST_FOLDS = 5
_SAMPLES_AT_ONCE = 8192
_MOST_COMPARED = 30_000


@dataclass(frozen=True)
class Samples:
    inputs_of: Callable[[Array], Inputs]
    """For the records with these indices."""
    observed: Array
    stations: Array
    """Each record's station, as an index into `places`."""
    places: Array

    def only(self, chosen: Array) -> Samples:
        """With the records that a mask marks."""
        kept = np.flatnonzero(chosen)
        return replace(
            self,
            inputs_of=lambda some: self.inputs_of(kept[some]),
            observed=self.observed[kept],
            stations=self.stations[kept],
        )


class Ensemble(nn.Module):
    def __init__(self, member: Callable[[], nn.Module], members: int) -> None:
        super().__init__()
        if not 1 <= members <= 64:
            raise ValueError("an ensemble has 1 to 64 members")
        self.members = nn.ModuleList(member() for _ in range(members))

    def forward(self, inputs: Mapping[str, Tensor]) -> Tensor:
        return torch.stack([member(inputs) for member in self.members])


def picked(inputs: Inputs, chosen: Any) -> dict[str, Array]:
    return {name: values[chosen] for name, values in inputs.items()}


def tensors(inputs: Inputs, device: Any = "cpu") -> dict[str, Tensor]:
    return {name: torch.from_numpy(np.array(values, "f4")).to(device) for name, values in inputs.items()}


@torch.no_grad()
def each_members(network: Any, inputs: Inputs, check: Callable[[], None] = lambda: None) -> Array:
    """Answers on (member, sample, ...)."""
    parts = []
    for first in range(0, len(next(iter(inputs.values()))), _SAMPLES_AT_ONCE):
        check()
        parts.append(network(tensors(picked(inputs, slice(first, first + _SAMPLES_AT_ONCE)), device_of(network))).cpu())
    return torch.cat(parts, 1).numpy()


class EnsembleLesson(Lesson):
    """A member answers on (sample, output), and its first output is what is compared."""

    measure = "mean absolute percentage error"
    batch = 256
    steps_per_epoch = 40

    def __init__(self, samples: Samples, seed: int) -> None:
        self.samples, stations = samples, samples.stations
        self._places, self._seed = samples.places[stations], seed
        records = np.bincount(stations)[stations]
        self._weights = np.minimum(records, 150) ** 0.5 / records  # a long record is still only one place
        rng = np.random.default_rng(seed)
        share = _MOST_COMPARED / len(np.unique(stations))
        self.compared = np.flatnonzero(rng.random(len(stations)) < share / records)
        self._draws: list[Array] = []
        self._held_out: list[Array] = []

    @abstractmethod
    def miss(self, answers: Tensor, observed: Tensor) -> Tensor: ...

    @abstractmethod
    def physical(self, inputs: Inputs) -> Array: ...

    def settings(self, from_scratch: bool) -> dict[str, Any]:
        return {"members": min(len(np.unique(self._places)), MOST_MEMBERS)} if from_scratch else {}

    def prepare(self, network: Any) -> None:
        count = min(len(np.unique(self._places)), max(len(network.members), _FEWEST_FOLDS))
        folds = folds_of(self._places, count, self._seed)
        self._draws = [np.cumsum(self._weights * (folds != at % count)) for at in range(len(network.members))]
        self._held_out = [self.compared[folds[self.compared] == at] for at in range(min(count, len(self._draws)))]

    def loss(self, network: Any, rng: np.random.Generator) -> Tensor:
        losses, device = [], device_of(network)
        for member, draws in zip(network.members, self._draws):
            chosen = np.searchsorted(draws, rng.random(self.batch) * draws[-1], "right")
            answers = member(tensors(self.samples.inputs_of(chosen), device))
            losses.append(self.miss(answers, torch.from_numpy(self.samples.observed[chosen]).float().to(device)))
        return torch.stack(losses).mean()

    def held_out_answers(self, network: Any) -> tuple[Array, Array]:
        """Records, and for each the answer of a member that never saw its place."""
        answers = [
            member(tensors(self.samples.inputs_of(chosen), device_of(network))).cpu().numpy()
            for member, chosen in zip(network.members, self._held_out)
        ]
        return np.concatenate(self._held_out), np.concatenate(answers)

    def compare(self, network: Any) -> Comparison:
        chosen, answers = self.held_out_answers(network)
        baseline = self.physical(self.samples.inputs_of(chosen))
        return Comparison(
            self.samples.observed[chosen], answers[:, 0], baseline, self.samples.stations[chosen], relative=True
        )

    def answers(self, network: Any) -> Array:
        return each_members(network, self.samples.inputs_of(np.concatenate(self._held_out)))[..., 0].mean(0)
