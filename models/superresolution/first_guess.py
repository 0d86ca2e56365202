"""The physical answer: interpolation, plus the part of the flow model's response that the forecast cannot have had.

Everything here is divided by the undisturbed speed and laid along the undisturbed wind, so the result scales with the
input and turns with it. Fields are on (component, height, y, x).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from ...common import resample
from ...common.arrays import Array
from ...common.wind import direction_of, log_profile, signed_angle
from ..orography.relief import ALONG, LEFT, SPEEDUP, UP, Relief
from .coarse_grid import CoarseGrid

Response = Callable[[float], Array]
"""For a true direction, the perturbations along, to the left and up."""
FlowOver = Callable[[Relief], Response]
INPUTS, SCALES = 18, 5
INTERPOLATED, SLOPES = slice(0, 3), slice(15, 17)
ODD_INPUTS = [1, 4, 7, 10, 13, 16]
_BACKGROUND_CELLS = 40
_KNOT_DEG = 20.0


@dataclass(frozen=True)
class Forecast:
    wind_ms: Array
    """True east, true north and up, on the coarse grid."""
    levels_m: Sequence[float]
    has_w: bool

    def weights(self, heights_m: Sequence[float]) -> Array:
        """Of the levels at each height, linear in log height."""
        return np.array(
            [np.interp(np.log(heights_m), np.log(self.levels_m), one) for one in np.eye(len(self.levels_m))], "f4"
        ).T

    def at(self, heights_m: Sequence[float], z0_m: float) -> Array:
        nearest_m = np.clip(heights_m, self.levels_m[0], self.levels_m[-1])
        beyond = log_profile(np.array(heights_m), z0_m) / log_profile(nearest_m, z0_m)
        return np.einsum("hl,cl...->ch...", (self.weights(heights_m) * beyond[:, None]).astype("f4"), self.wind_ms)


@dataclass(frozen=True)
class Guess:
    interpolated_ms: Array
    speed_ms: Array
    direction_deg: Array
    """Of the undisturbed wind, on (y, x). `mean_direction_deg` is that of the whole map."""
    mean_direction_deg: float
    detail: Array
    relief_matters: Array
    """0 over flat ground, and soon 1 elsewhere."""
    inputs: Array
    scales: Array
    """On (height, scale)."""

    def wind_ms(self, change: Array) -> Array:
        along, left, up = change * self.speed_ms
        sine, cosine = np.sin(np.radians(self.direction_deg)), np.cos(np.radians(self.direction_deg))
        return self.interpolated_ms + np.stack([left * cosine - along * sine, -along * cosine - left * sine, up])


def perturbation(flow: Array) -> Array:
    """From a flow model's channels. Where the wind is attached, its speed is the better known."""
    size = np.hypot(1 + flow[ALONG], flow[LEFT])
    stretch = 1 + (1 + flow[SPEEDUP] - size) * size**3 / (size**4 + 0.05)
    return np.stack([(1 + flow[ALONG]) * stretch - 1, flow[LEFT] * stretch, flow[UP]])


class Downscaler:
    def __init__(
        self,
        grid: CoarseGrid,
        relief: Relief,
        heights_m: Sequence[float],
        flow_over: FlowOver,
        orography_m: Array | None,
        up_deg: float = 0.0,
    ) -> None:
        """`flow_over` answers for `heights_m`, which are all that are wanted and all the forecast's levels."""
        self._grid, self._heights_m, self._up_deg, self._cell_m = grid, list(heights_m), up_deg, relief.cell_m
        self._fine, self._log_z0 = flow_over(relief), float(relief.log_z0.mean())
        ground_m = relief.heights_m[relief.wanted]
        self._slopes = np.array(np.gradient(ground_m, relief.cell_m))[::-1] * np.array([1, -1], "f4")[:, None, None]
        # The terrain as the coarse grid would have it from this DEM, and as the forecast's model did have it.
        factor = int(np.clip(round(grid.ratio), 1, max(1, min(8, min(ground_m.shape) // 4))))
        rows, columns = ((np.arange(size // factor) + 0.5) * factor - 0.5 for size in ground_m.shape)
        self._smooth_grid = CoarseGrid(resample.on_lattice(grid.places, rows, columns, cubic=False), grid.shape, True)
        base_m = np.zeros(grid.shape, "f4") if orography_m is None else orography_m - orography_m.mean()
        missed_m = ground_m - grid.up(base_m)
        terrains = [base_m + grid.down(missed_m - np.median(missed_m)), *([] if orography_m is None else [base_m])]
        self._smooth = [
            flow_over(Relief.on_a_plain(self._smooth_grid.up_smoothly(each), relief.cell_m * factor, self._log_z0))
            for each in terrains
        ]

    def guess(self, forecast: Forecast, heights_m: Sequence[float]) -> Guess:
        grid, wanted = self._grid, [self._heights_m.index(height_m) for height_m in heights_m]
        levels = [self._heights_m.index(level_m) for level_m in forecast.levels_m]
        coarse_ms = forecast.at(heights_m, float(np.exp(self._log_z0)))
        coarse_deg, direction_deg, mean_deg = self._background(forecast, levels)
        response = _for_directions(self._fine, direction_deg, mean_deg)
        smooth = [_for_directions(partial(self._on_nodes, each), coarse_deg, mean_deg) for each in self._smooth]
        averaged = grid.down(response)
        known, unresolved = (
            np.einsum("hl,cl...->ch...", forecast.weights(heights_m), each[:, levels])
            for each in (averaged + smooth[-1] - smooth[0], averaged - smooth[0])
        )
        known[2] *= forecast.has_w
        size = np.maximum(grid.blurred(np.hypot(1 + known[0], known[1]), _BACKGROUND_CELLS), 0.3)
        coarse_speed_ms = grid.blurred(np.hypot(coarse_ms[0], coarse_ms[1]), _BACKGROUND_CELLS) / size
        speed_ms, interpolated_ms = grid.up(coarse_speed_ms), grid.up(coarse_ms)
        interpolated, smoothly = (
            _along(each, direction_deg) / np.maximum(speed_ms, 1e-12)
            for each in (interpolated_ms, grid.up_smoothly(coarse_ms))
        )
        response, known = response[:, wanted], grid.up_smoothly(known)
        matters = np.tanh(ndimage.uniform_filter(np.abs(response).sum(0), (0, 9, 9)) / 0.02)
        sharpening, detail = (smoothly - interpolated) * matters, response - known
        if not grid.is_samples:  # where the forecast had all the terrain, it knows better than neutral flow does
            matters = np.minimum(
                matters, np.tanh((ndimage.uniform_filter(np.abs(detail).sum(0), (0, 9, 9)) / 0.08) ** 2)
            )
        interpolated[0] -= 1
        slopes = _along(np.concatenate([self._slopes, 0 * self._slopes[:1]]), direction_deg - self._up_deg)[:2]
        surprise, drag = interpolated + sharpening - known, grid.up(unresolved) * np.clip(2 - grid.ratio / 8, 0, 1)
        maps = [
            2 * interpolated,
            4 * detail,
            8 * surprise,
            10 * sharpening,
            6 * drag,
            2 * slopes[:, None],
            grid.distance_to_node[None, None],
        ]
        inputs = np.concatenate([np.broadcast_to(each, (len(each), *speed_ms.shape)) for each in maps]).clip(-6, 6)
        gaps = np.abs(np.log(np.array(heights_m)[:, None] / np.array(forecast.levels_m))).min(1)
        sizes = np.clip(np.log(np.array(heights_m) / self._cell_m), -4, 3) / 2
        shared = [np.log(np.clip(grid.ratio, 2, 32) / 8), grid.is_samples - 0.5, len(self._smooth) - 1.5]
        scales = np.array([[size, gap / 2, *shared] for size, gap in zip(sizes, gaps)], "f4")
        return Guess(interpolated_ms, speed_ms, direction_deg, mean_deg, detail + sharpening, matters, inputs, scales)

    def _on_nodes(self, smooth: Response, direction_deg: float) -> Array:
        return self._smooth_grid.down(smooth(direction_deg))

    def _background(self, forecast: Forecast, levels: list[int]) -> tuple[Array, Array, float]:
        """The undisturbed wind's direction on the coarse grid, on the fine grid, and on the whole."""
        wind = self._grid.blurred(forecast.wind_ms[:2].mean(1), 1.5 * _BACKGROUND_CELLS)
        fine = self._grid.up(wind)
        mean_deg = float(direction_of(*fine.mean((1, 2))))
        if np.percentile(np.abs(signed_angle(direction_of(*fine[:, ::4, ::4]) - mean_deg)), 95) > _KNOT_DEG / 2:
            return direction_of(*wind), direction_of(*fine), round(mean_deg / _KNOT_DEG) * _KNOT_DEG
        along, left, _ = self._grid.up(
            self._grid.down(self._fine(float(round(mean_deg) % 360))[:, levels].mean(1))
        ).mean((1, 2))
        turn_deg = float(np.degrees(np.arctan2(-left, 1 + along)))  # the hills have turned the forecast's mean too
        mean_deg = round(mean_deg - turn_deg * (abs(turn_deg) > 2))
        return np.full(self._grid.shape, mean_deg, "f4"), np.full(fine.shape[1:], mean_deg, "f4"), mean_deg


def _for_directions(response: Response, direction_deg: Array, mean_deg: float) -> Array:
    """Each cell's own direction, between the responses at every `_KNOT_DEG` from the mean."""
    place = signed_angle(direction_deg - mean_deg) / _KNOT_DEG
    knots = range(int(np.floor(place.min())), int(np.ceil(place.max())) + 1)
    shares = ((knot, np.maximum(1 - np.abs(place - knot), 0).astype("f4")) for knot in knots)
    return sum(share * response((mean_deg + knot * _KNOT_DEG) % 360) for knot, share in shares if share.any())  # type: ignore[return-value]


def _along(wind: Array, direction_deg: Array) -> Array:
    sine, cosine = np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))
    return np.stack([-wind[0] * sine - wind[1] * cosine, wind[0] * cosine - wind[1] * sine, wind[2]])


def relative(guess: Guess, wind_ms: Array) -> Array:
    """The change for which `Guess.wind_ms` gives this wind."""
    return _along(wind_ms - guess.interpolated_ms, guess.direction_deg) / guess.speed_ms
