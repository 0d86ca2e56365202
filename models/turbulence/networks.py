"""The turbulence networks. Each member answers with the intensity, as a fraction."""

from __future__ import annotations

from collections.abc import Mapping

import torch
from torch import Tensor, nn

from ..learning.ensemble import Ensemble
from ..perceptron import at_zero
from .inputs import FLOW, PROFILE


class _BackboneMember(nn.Module):
    """Corrects the intensity that the flow and roughness models give. The hills' correction is 0 on level ground."""

    def __init__(self, width: int, anchored: bool) -> None:
        super().__init__()
        self.anchored = anchored
        self.terrain, self.surface = nn.Linear(PROFILE + FLOW, width, bias=False), nn.Linear(PROFILE + 2, width)
        self.hills = nn.Sequential(nn.SiLU(), nn.Linear(width, width), nn.SiLU(), at_zero(nn.Linear(width, 1)))
        self.level = nn.Sequential(nn.Linear(PROFILE + 4, 12), nn.SiLU(), at_zero(nn.Linear(12, 1)))

    def forward(self, inputs: Mapping[str, Tensor]) -> Tensor:
        surface = torch.cat([0.3 * inputs["sea"], _log_height(inputs), (inputs["log_z0"][:, None] + 3.5) / 3], 1)
        flat = self.surface(surface)
        change = self.hills(flat + self.terrain(torch.cat([0.5 * inputs["profile"], inputs["flow"]], 1))) - self.hills(
            flat
        )
        if not self.anchored:
            change = change + 2 * self.level(torch.cat([surface, inputs["compass"]], 1))
        return inputs["backbone"][:, None] * change.clamp(-2, 2).exp()


class _CostaMember(nn.Module):
    """The upstream profile into layers that shrink by a third each. Unlike his, it knows the height."""

    def __init__(self, depth: int) -> None:
        super().__init__()
        widths = [max(round((2 * PROFILE + 1) * (2 / 3) ** layer), 2) for layer in range(depth + 1)]
        layers = [part for sizes in zip(widths, widths[1:]) for part in (nn.Linear(*sizes), nn.ReLU())]
        self.layers = nn.Sequential(*layers, at_zero(nn.Linear(widths[-1], 1)))

    def forward(self, inputs: Mapping[str, Tensor]) -> Tensor:
        return (
            0.15 * self.layers(torch.cat([inputs["profile"], inputs["sea"], _log_height(inputs)], 1)).clamp(-3, 3).exp()
        )


class Backbone(Ensemble):
    def __init__(self, members: int = 8, width: int = 48, anchored: bool = True) -> None:
        """`anchored` holds level ground to the neutral surface layer. Masts may say otherwise, so they release it."""
        super().__init__(lambda: _BackboneMember(width, anchored), members)


class Costa(Ensemble):
    def __init__(self, members: int = 8, depth: int = 3, anchored: bool = False) -> None:
        super().__init__(lambda: _CostaMember(depth), members)


def _log_height(inputs: Mapping[str, Tensor]) -> Tensor:
    return (inputs["height_m"][:, None] / 30).log()
