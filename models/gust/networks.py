"""The gust networks. Each member answers with the median, 10th and 90th percentile of the gust factor."""

from __future__ import annotations

from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torch.nn import functional

from ..learning.ensemble import Ensemble
from ..perceptron import at_zero, perceptron
from . import upper_air
from .inputs import FLOW, RELIEF, SEA, SECTOR
from .physics import RECORD_S

_WEATHER = 2 + upper_air.SCALED


class _Member(nn.Module):
    log_widening: Tensor

    def __init__(self, from_reanalysis: bool = False, uses_compass: bool = False, uses_upper_air: bool = False) -> None:
        super().__init__()
        self.uses_compass, self.uses_upper_air = uses_compass, uses_upper_air
        # A measured gust is never below the measured mean, but it may be below a reanalysis's.
        self.floor = 0.0 if from_reanalysis else 1.0
        self.register_buffer("log_widening", torch.zeros(()))

    def weather_of(self, inputs: Mapping[str, Tensor]) -> Tensor:
        """What a model has not learned from stays 0 for it."""
        return torch.cat([self.uses_compass * inputs["compass"], self.uses_upper_air * inputs["aloft"]], 1)

    def with_percentiles(self, factor: Tensor, spreads: Tensor) -> Tensor:
        widths = 0.6 * self.log_widening.exp() * functional.softplus(spreads) * spreads.new_tensor([-1, 1])
        return torch.cat([factor[:, None], self.floor + (factor.detach()[:, None] - self.floor) * widths.exp()], 1)


class _BackboneMember(_Member):
    """1 + peak factor x turbulence, from the surface and from the hills.

    The layers see neither height, roughness nor duration. Those act through powers that cannot change sign, so
    gustiness falls with height, and rises with roughness and with shorter gusts, whatever the training data.
    """

    def __init__(self, width: int, **trained_on: bool) -> None:
        super().__init__(**trained_on)
        self.ground = nn.Linear(RELIEF + FLOW + 3, width)
        self.weather = at_zero(nn.Linear(_WEATHER, width, bias=False))
        self.layers = nn.Sequential(nn.SiLU(), nn.Dropout(0.1), nn.Linear(width, width), nn.SiLU())
        self.head = at_zero(nn.Linear(width, 5))
        self.log_powers, self.sea = nn.Parameter(torch.zeros(3)), nn.Parameter(torch.zeros(SEA))

    def forward(self, inputs: Mapping[str, Tensor]) -> Tensor:
        speed = (inputs["speed_ms"].clamp(2, 40) / 10).log()
        ground = torch.cat(
            [inputs["relief"], inputs["flow"], torch.stack([inputs["elevation"], 2 * speed, speed**2], 1)], 1
        )
        found = self.head(self.layers(self.ground(ground) + self.weather(self.weather_of(inputs))))
        of_peak, of_surface, of_height = (0.25 * self.log_powers.tanh()).exp()  # near what theory says
        surface = (5.81 / (inputs["height_m"] / inputs["log_z0"].exp()).log1p()) ** of_surface  # 1 at 10 m over grass
        surface = surface * (found[:, 0] - inputs["sea"] @ functional.softplus(4 * self.sea - 3)).exp()
        hills = functional.softplus(2 * found[:, 1] - 2) * (inputs["height_m"] / 10) ** (-0.15 * of_height)
        peak = ((RECORD_S / inputs["duration_s"]).log() / 5.3) ** of_peak  # 1 for 3 s
        exposure = ((1 - self.floor) * found[:, 2]).exp()
        return self.with_percentiles(exposure * (1 + 0.38 * peak * (surface + hills)), found[:, 3:])


class _SigurdssonMember(_Member):
    """Ten layers of 64 on the upwind sector's heights, station elevation, wind from sea or land, and the weather."""

    def __init__(self, with_dem: bool, **trained_on: bool) -> None:
        super().__init__(**trained_on)
        self.with_dem = with_dem
        self.layers = nn.Sequential(perceptron(SECTOR + SEA + 2 + _WEATHER, 64, 10), nn.Dropout(0.5))
        self.head = at_zero(nn.Linear(64, 3))

    def forward(self, inputs: Mapping[str, Tensor]) -> Tensor:
        scalars = torch.stack([inputs["elevation"], (inputs["speed_ms"].clamp(2, 40) / 10).log()], 1)
        found = self.head(
            self.layers(
                torch.cat([self.with_dem * inputs["sector"], inputs["sea"], scalars, self.weather_of(inputs)], 1)
            )
        )
        return self.with_percentiles(self.floor + (1.4 - self.floor) * found[:, 0].exp(), found[:, 1:])


class Backbone(Ensemble):
    def __init__(self, members: int = 8, width: int = 48, **trained_on: bool) -> None:
        super().__init__(lambda: _BackboneMember(width, **trained_on), members)


class Sigurdsson(Ensemble):
    def __init__(self, members: int = 8, with_dem: bool = True, **trained_on: bool) -> None:
        super().__init__(lambda: _SigurdssonMember(with_dem, **trained_on), members)
