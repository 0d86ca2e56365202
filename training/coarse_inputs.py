"""The kinds of coarse input that a solved case can be turned into, to train and to validate on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import torch

from ..common import resample
from ..common.arrays import Array
from ..models.orography.neural import NeuralFlow
from ..models.orography.relief import UP, Relief
from ..models.superresolution.coarse_grid import CoarseGrid
from ..models.superresolution.first_guess import Downscaler, Forecast, Response, perturbation, relative
from ..models.superresolution.lesson import Example
from ..simulation.cases import Case
from ..simulation.solver import COARSE_RATIO, HEIGHTS_M

_DRAWS = (("thinned", 4), ("thinned", 8), ("thinned", 16), ("averaged", 4), ("averaged", 0), ("run", COARSE_RATIO))


@dataclass(frozen=True)
class CoarseInput:
    """Arrays look like a map, with the wind from the west."""

    wind_ms: Array
    ratio: int
    first: float
    """Where the first node lies, in fine cells."""
    orography_m: Array | None = None

    @classmethod
    def of(cls, case: Case, kind: str, ratio: int, offset: int = 0) -> CoarseInput:
        fine = case.flow[:3, :, ::-1]
        if kind == "thinned":
            return cls(fine[..., offset::ratio, offset::ratio], ratio, offset)
        if kind == "run" and case.coarse_flow is not None:
            return cls(case.coarse_flow[:3, :, ::-1], ratio, (ratio - 1) / 2, case.tile.coarsened(ratio).ground_m[::-1])
        return cls(resample.block_mean(fine, (ratio, ratio)), ratio, (ratio - 1) / 2)


def examples(case: Case, flow_network: Any, rng: np.random.Generator) -> Iterator[Example]:
    """`flow_network` must never have seen the case: its errors are what the correction learns from."""
    ground_m, heights_m = case.tile.ground_m[::-1], HEIGHTS_M.tolist()
    relief = Relief.on_a_plain(ground_m, case.tile.cell_m, np.log(case.tile.z0_m))

    def response(over: Relief) -> Response:
        flow = NeuralFlow(flow_network, over, heights_m, UP + 1)
        return cache(lambda direction_deg: perturbation(flow.toward(direction_deg)))

    fine = response(relief)
    for kind, ratio in _DRAWS:
        ratio = ratio or int(rng.choice([8, 16, 24]))
        coarse = CoarseInput.of(case, kind, ratio, int(rng.integers(ratio)))
        places = (np.indices(ground_m.shape) - coarse.first) / ratio
        grid = CoarseGrid(places, (coarse.wind_ms.shape[2], coarse.wind_ms.shape[3]), kind == "thinned")
        orography_m = coarse.orography_m if rng.random() < 0.7 else None
        downscaler = Downscaler(grid, relief, heights_m, lambda over: fine if over is relief else response(over), orography_m)
        only_10m = kind == "averaged" and rng.random() < 0.5
        forecast = Forecast(coarse.wind_ms[:, 2:3] * np.array([1, 1, 0], "f4")[:, None, None, None], [10.0], False) if only_10m else Forecast(coarse.wind_ms, heights_m, True)
        guess = downscaler.guess(forecast, heights_m)
        fields = (guess.inputs, guess.detail, guess.relief_matters[None], relative(guess, case.flow[:3, :, ::-1]))
        for level in rng.choice(len(heights_m) - 1, 2, replace=False):
            pair = slice(level, level + 2)
            inputs, detail, matters, change = (torch.from_numpy(each[:, pair, ::-1].swapaxes(0, 1).astype("f2")) for each in fields)
            scales, spacing_m = torch.from_numpy(guess.scales[pair, :, None, None]), heights_m[level + 1] - heights_m[level]
            yield Example(case.source, inputs, scales, detail, matters, change, spacing_m / case.tile.cell_m)
