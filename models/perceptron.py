"""Building blocks of the networks that see one place at a time."""

from __future__ import annotations

import torch
from torch import Tensor, nn


def perceptron(inputs: int, width: int, depth: int) -> nn.Sequential:
    """Dense layers, each with batch normalisation and ReLU, as both Sheehan and Sigurðsson have them."""
    layers: list[nn.Module] = []
    for size in [inputs, *[width] * (depth - 1)]:
        layers += [nn.Linear(size, width, bias=False), nn.BatchNorm1d(width), nn.ReLU(inplace=True)]
    return nn.Sequential(*layers)


class Standardise(nn.Module):
    """Centres and scales inputs as in the training data, and keeps strange ones within reach of it."""

    mean: Tensor
    spread: Tensor

    def __init__(self, size: int) -> None:
        super().__init__()
        self.register_buffer("mean", torch.zeros(size))
        self.register_buffer("spread", torch.ones(size))

    def fit(self, inputs: Tensor) -> None:
        spread = inputs.std(0, unbiased=False)
        self.mean, self.spread = inputs.mean(0), torch.where(spread > 1e-6, spread, 1e6)

    def forward(self, inputs: Tensor) -> Tensor:
        return ((inputs - self.mean) / self.spread).clamp(-4, 4)
