"""How a super-resolution network learns, with Wold's losses."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ..learning.lesson import Comparison, Lesson, device_of
from ..networks import has_bfloat16
from .adversary import Adversary
from .examples import Example
from .first_guess import ODD_INPUTS, SLOPES

_CROP, _BATCH = 56, 5
_ADVERSARIAL_WEIGHT = 0.005
# Pixel, horizontal gradient, horizontal divergence and 3D divergence, each as an absolute error in units of a cell.
PHYSICAL_WEIGHTS, PIXEL_ONLY = (1.0, 0.6, 0.15, 0.08), (1.0, 0.0, 0.0, 0.0)


class SuperresolutionLesson(Lesson):
    kind = "superresolution"
    quantity = "change from interpolation, along the wind (% of its speed)"
    measure = "mean vector error (% of the undisturbed speed)"
    baseline = "interpolation"

    def __init__(
        self,
        examples: Sequence[Example],
        held_out: Collection[str],
        weights: Sequence[float] = PHYSICAL_WEIGHTS,
        adversarial: bool = False,
    ) -> None:
        self._training = [example for example in examples if example.place not in held_out]
        self._held_out = [example for example in examples if example.place in held_out]
        self._held_out = self._held_out[:: len(self._held_out) // 60 * 2 + 1]
        self._weights, self._is_adversarial = weights, adversarial
        self._adversary: Adversary | None = None
        self._crop = min(_CROP, *(size for example in self._training for size in example.inputs.shape[2:]))

    def prepare(self, network: Any) -> None:
        self._adversary = Adversary(device_of(network)) if self._is_adversarial else None

    def loss(self, network: Any, rng: np.random.Generator) -> Tensor:
        chosen = [self._training[index] for index in rng.integers(len(self._training), size=_BATCH)]
        device = device_of(network)
        inputs, scales, detail, matters, wanted = (
            torch.cat(part).to(device) for part in zip(*(_crop(each, self._crop, rng) for each in chosen))
        )
        with torch.autocast(device.type, torch.bfloat16, enabled=device.type == "cpu" and has_bfloat16()):
            correction = network(inputs.contiguous(memory_format=torch.channels_last), scales)
        found = network.uses_flow_model * detail + correction.float() * matters
        # Without these weights, the coarsest inputs over the steepest ground would be all that is learned.
        usual = wanted.norm(dim=1).view(len(chosen), -1).mean(1).repeat_interleave(2)
        miss = (found - wanted) * (0.15 / (usual[:, None, None, None] + 0.02)) ** 0.6
        along, left = miss.diff(dim=3)[..., 1:, :], miss.diff(dim=2)[..., 1:]
        spreading = along[:, 0] + left[:, 1]
        spacing = torch.tensor([max(each.spacing_cells, 0.5) for each in chosen], device=device)[:, None, None, None]
        rising, slopes = ((miss[1::2] - miss[::2]) / spacing)[..., 1:, 1:], inputs[::2, SLOPES, 1:, 1:] / 2
        divergence = (spreading[::2] + spreading[1::2]) / 2 + rising[:, 2] - (slopes * rising[:, :2]).sum(1)
        terms = [
            (miss.square().sum(1) + 1e-8).sqrt(),
            (along.abs() + left.abs()).sum(1) / 2,
            spreading.abs(),
            divergence.abs(),
        ]
        loss = 10 * torch.stack([weight * term.mean() for weight, term in zip(self._weights, terms)]).sum()
        return loss + _ADVERSARIAL_WEIGHT * self._adversary.loss(found, wanted) if self._adversary else loss

    def compare(self, network: Any) -> Comparison:
        pairs, device = [], device_of(network)
        for each in self._held_out:
            correction = network(each.inputs.float().to(device), each.scales.to(device)).cpu()
            found = network.uses_flow_model * each.detail + correction * each.relief_matters
            pairs.append(
                [100 * part.float().movedim(1, -1).reshape(-1, 3)[::7].numpy() for part in (each.change, found)]
            )
        places = np.repeat([each.place for each in self._held_out], [len(pair[0]) for pair in pairs])
        observed, predicted = (np.concatenate(column) for column in zip(*pairs))
        return Comparison(observed, predicted, 0 * observed, places)

    def valid_ranges(self) -> dict[str, list[float]]:
        return {}  # those of the flow model apply


def _crop(example: Example, cells: int, rng: np.random.Generator) -> tuple[Tensor, ...]:
    """A mirror across the wind mirrors the vectors too."""
    top, left = (int(rng.integers(size - cells + 1)) for size in example.inputs.shape[2:])
    fields = (example.inputs, example.detail, example.relief_matters, example.change)
    inputs, detail, matters, change = (each[..., top : top + cells, left : left + cells].float() for each in fields)
    if rng.random() < 0.5:
        inputs, detail, matters, change = (each.flip(2) for each in (inputs, detail, matters, change))
        for field, odd in ((inputs, ODD_INPUTS), (detail, [1]), (change, [1])):
            field[:, odd] *= -1
    return inputs, example.scales, detail, matters, change
