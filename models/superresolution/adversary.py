"""Wold's adversarial loss: a relativistic average discriminator (Jolicoeur-Martineau 2018), as in ESRGAN."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional


class Adversary:
    """Learns a step each time that it is asked for a loss."""

    def __init__(self, device: torch.device) -> None:
        layers: list[nn.Module] = []
        for inputs, outputs in ((3, 16), (16, 32), (32, 32)):
            layers += [nn.Conv2d(inputs, outputs, 4, 2, 1), nn.LeakyReLU(0.2)]
        self._judge = nn.Sequential(*layers, nn.Conv2d(32, 1, 1), nn.AdaptiveAvgPool2d(1)).to(device)
        self._optimiser = torch.optim.Adam(self._judge.parameters(), 2e-4)

    def loss(self, made: Tensor, true: Tensor) -> Tensor:
        self._optimiser.zero_grad()
        self._losing(true, made.detach()).backward()
        self._optimiser.step()
        return self._losing(made, true)

    def _losing(self, one: Tensor, other: Tensor) -> Tensor:
        """Small when `one` looks more real than `other` does on average, and `other` less than `one`."""
        first, second = self._judge(4 * one), self._judge(4 * other)
        return (functional.softplus(second.mean() - first) + functional.softplus(second - first.mean())).mean() / 2
