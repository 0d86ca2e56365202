"""The wind of a forecast around one DEM."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...common import resample
from ...common.arrays import Array
from ...common.errors import InputError
from ...common.files import PathLike
from ...common.progress import Progress
from ...common.wind import GRAVITY_MS2, components, log_profile
from ..grid import Grid, Window
from . import catalogue
from .series import WINDS, Hints, Level, Series, metres_per_second

_MARGIN_CELLS = 3


class Weather:
    """Arrays are on a window of the forecast's own grid, and only that window is read."""

    def __init__(self, files: Sequence[PathLike], over: Grid, hints: Hints, progress: Progress) -> None:
        self.called, self._hints, self._progress = f"The wind file '{Path(files[0]).name}'", hints, progress
        found, held = catalogue.series_in(files, hints, progress)
        self._series: dict[tuple[str, Level], list[Series]] = defaultdict(list)
        for series in found:
            level = series.level
            if series.quantity in WINDS and (level.kind == "single" or (hints.height_m and self._has_one_level(found))):
                level = Level("height", hints.height_m or 10.0)
                if not hints.height_m:
                    progress.warn(f"{self.called} states no height, so 10 m is assumed: set WIND_HEIGHT if it is not.")
            self._series[series.quantity, level].append(series)
        self.levels = self._usable_levels(held)
        first = self._pair(self.levels[0])[0]
        self._first, self._lattice = (
            self._series[first, self.levels[0]][0],
            self._series[first, self.levels[0]][0].lattice,
        )
        self._window = self._window_over(over)
        self._nodes = np.mgrid[self._window.top : self._window.bottom, self._window.left : self._window.right].astype(
            float
        )
        self._nodes_in: dict[int, tuple[Array, Array]] = {}
        stamped = [each.times for each in self._series[first, self.levels[0]] if each.times is not None]
        self.times = np.unique(np.concatenate(stamped)) if stamped else None
        self.is_samples = bool(re.search(r"area: *point", self._first.cell_methods))
        self.states_averages = bool(re.search(r"area: *mean", self._first.cell_methods))
        self.orography_m = (
            self.altitude_m(Level("single"), None) if ("altitude", Level("single")) in self._series else None
        )
        self.heights_m = [level.value for level in self.levels if level.kind == "height"]
        self.has_w = any(("w", level) in self._series for level in self.levels)
        self._report()

    def locate(self, lon: Array, lat: Array) -> Array:
        """Fractional (rows, columns) in the window, with NaN for places that the grid's projection does not have."""
        rows, columns = self._lattice.locate(lon, lat)
        if self._lattice.wraps:
            turn = self._lattice.shape[1]
            columns = columns - turn * np.round((columns - self._window.centre[1]) / turn)
        return np.array([rows - self._window.top, columns - self._window.left])

    @property
    def shape(self) -> tuple[int, int]:
        return self._window.shape

    def covers(self, places: Array, slack_cells: float = 1.0) -> Array:
        return np.all(
            [abs(along - (size - 1) / 2) <= (size - 1) / 2 + slack_cells for along, size in zip(places, self.shape)], 0
        )

    def levels_of(self, quantity: str) -> list[Level]:
        """Those whose height is known."""
        return [level for name, level in sorted(self._series) if name == quantity and self._is_placed(level)]

    def wind_ms(
        self, time: np.datetime64 | None, heights_m: Sequence[float], z0_m: float, ground_m: float
    ) -> tuple[Array, list[float]]:
        """u, v and w on (component, level, y, x), and those levels: the file's own, or `heights_m` if it has others.

        `ground_m` stands in for the model's orography where the file has none.
        """
        levels = [level for level in self.levels if level.kind == "height"]
        if levels and (len(levels) == len(self.levels) or max(heights_m) <= levels[-1].value):
            first, last = (
                np.searchsorted(self.heights_m, min(heights_m), "right") - 1,
                np.searchsorted(self.heights_m, max(heights_m)),
            )
            levels = levels[max(int(first), 0) : last + 1]
            return np.stack([self.wind_on(level, time) for level in levels], 1), [level.value for level in levels]
        ground = ground_m if self.orography_m is None else self.orography_m
        above_m = np.array(
            [
                np.full(self._window.shape, level.value)
                if level.kind == "height"
                else self.altitude_m(level, time) - ground
                for level in self.levels
            ]
        )
        above_m = np.where(above_m > 1, above_m, np.inf)  # a level under the ground holds made-up values
        if np.isinf(above_m).all(0).any():
            raise InputError(f"{self.called} has no level above its own ground here: download higher levels.")
        if np.median(above_m.min(0)) > 2 * max(heights_m):
            self._progress.warn(
                f"{self.called} has no wind near the ground, so the log law brings it down: add its 10 m wind."
            )
        lowest_above = np.where(above_m >= max(heights_m), above_m, np.inf).min(0)
        needed = np.flatnonzero(((above_m <= lowest_above) & np.isfinite(above_m)).any((1, 2)))
        winds = np.stack([self.wind_on(self.levels[index], time) for index in needed], 1)
        return np.stack([at_height(winds, above_m[needed], height_m, z0_m) for height_m in heights_m], 1), list(
            heights_m
        )

    @staticmethod
    def _has_one_level(found: Sequence[Series]) -> bool:
        return len({series.level for series in found if series.quantity in WINDS}) == 1

    def _pair(self, level: Level) -> tuple[str, ...]:
        return next(
            (
                pair
                for pair in (("u", "v"), ("speed", "direction"))
                if all((name, level) in self._series for name in pair)
            ),
            (),
        )

    def _is_placed(self, level: Level) -> bool:
        return (
            level.value > 0
            if level.kind == "height"
            else level.kind != "single" and ("altitude", level) in self._series
        )

    def _usable_levels(self, held: Sequence[str]) -> list[Level]:
        levels = sorted({level for _, level in self._series if self._pair(level)})
        if not levels:
            raise InputError(
                f"{self.called} has no u and v, nor speed and direction, among {', '.join(held[:30]) or 'nothing'}: "
                "name the variables, or add the missing one as WIND_SECOND."
            )
        placed = [level for level in levels if self._is_placed(level)]
        if not placed:
            raise InputError(f"{self.called} does not say how high its levels are: download their geopotential too.")
        return placed

    def _window_over(self, grid: Grid) -> Window:
        rows, columns = self._lattice.locate(
            *grid.to_lonlat(*np.meshgrid(*(np.linspace(0, size - 1, 9) for size in grid.shape)))
        )
        height, width = self._lattice.shape
        covered = (abs(rows - (height - 1) / 2) <= height / 2 + 0.5) & (
            self._lattice.wraps | (abs(columns - (width - 1) / 2) <= width / 2 + 0.5)
        )
        extents = f"{self.called} ({self._lattice.describe_extent()}) %s the DEM ({grid.describe_extent()})"
        if not covered.any():
            raise InputError(extents.replace("%s", "misses") + ": download the right area.")
        if not covered.all():
            self._progress.warn(extents.replace("%s", "covers only part of") + ", so its edge is taken to go on.")
        first, last = (
            [int(end(along)) + shift for along in (rows, columns)]
            for end, shift in ((np.nanmin, -_MARGIN_CELLS), (np.nanmax, _MARGIN_CELLS + 2))
        )
        spare = width * self._lattice.wraps
        return Window(*first, *last).overlap(Window(0, -spare, height, width + spare))

    def values(self, quantity: str, level: Level, time: np.datetime64 | None) -> tuple[Array, Series]:
        for series in self._series[quantity, level]:
            steps = np.zeros(1, int) if time is None or series.times is None else np.flatnonzero(series.times == time)
            if steps.size:
                values = self._on_window(series, int(steps[0]))
                if np.isnan(values).all():
                    break
                return values, series
        raise InputError(f"{self.called} has no values of {quantity} over the DEM at {time}: choose other TIMES.")

    def _on_window(self, series: Series, step: int) -> Array:
        """A series on a grid of its own, as when it is staggered, is interpolated to the first one's."""
        lattice, (rows, columns) = series.lattice, self._nodes
        if id(lattice) not in self._nodes_in:
            probe = (rows[[0, -1], [0, -1]], columns[[0, -1], [0, -1]])
            if not np.allclose(lattice.lonlat(*probe), self._lattice.lonlat(*probe), rtol=0, atol=1e-5):
                rows, columns = map(resample.without_voids, lattice.locate(*self._lattice.lonlat(rows, columns)))
            self._nodes_in[id(lattice)] = (rows, columns)
        rows, columns = self._nodes_in[id(lattice)]
        columns = columns % lattice.shape[1] if lattice.wraps else columns
        first = [int(np.clip(along.min(), 0, size - 1)) for along, size in zip((rows, columns), lattice.shape)]
        last = [int(np.clip(np.ceil(along.max()) + 1, 1, size)) for along, size in zip((rows, columns), lattice.shape)]
        values = series.read(step, Window(*first, *last))
        filled = values if np.isnan(values).all() else resample.without_voids(values)
        return resample.at_points(filled, rows - first[0], columns - first[1], cubic=False)

    def altitude_m(self, level: Level, time: np.datetime64 | None) -> Array:
        values, series = self.values("altitude", level, time)
        return values / (GRAVITY_MS2 if "2" in series.unit else 1)

    def wind_on(self, level: Level, time: np.datetime64 | None) -> Array:
        (first, series), (second, other) = (self.values(quantity, level, time) for quantity in self._pair(level))
        first = first * metres_per_second(series, self._hints)
        if series.quantity == "u":
            wind = first + 1j * second * metres_per_second(other, self._hints)
        else:
            degrees = np.degrees(second) if other.unit.startswith("rad") else second
            east, north = components(
                first, {"from": degrees, "to": degrees + 180, "mathematical": 270 - degrees}[self._convention(other)]
            )
            wind = east + 1j * north
        if series.is_grid_relative:
            wind = wind * np.exp(1j * self._lattice.x_axis_rad(*self._nodes))
        upward = np.zeros(wind.shape)
        if ("w", level) in self._series:
            upward, series = self.values("w", level, time)
            upward = upward * metres_per_second(series, self._hints)
        return np.array([wind.real, wind.imag, upward], "f4")

    def _convention(self, direction: Series) -> str:
        if self._hints.direction_convention:
            return self._hints.direction_convention
        if stated := re.search(r"wind[_ ](from|to)[_ ]direction", direction.description.lower()):
            return stated[1]
        if direction.name != "WDIR":  # which GRIB defines
            self._progress.warn(
                f"{self.called} does not say what its direction '{direction.name}' means, so it is taken as where the "
                "wind comes from, clockwise from north: set DIRECTION_CONVENTION if it is not."
            )
        return "from"

    def _report(self) -> None:
        names = dict.fromkeys(self._series[name, level][0].name for level in self.levels for name in self._pair(level))
        others = len(self.levels) - len(self.heights_m)
        levels = [*(f"{height_m:g} m" for height_m in self.heights_m), *([f"{others} upper levels"] if others else [])]
        times = (
            "no time" if self.times is None else f"{len(self.times)} times from {self.times[0]} to {self.times[-1]} UTC"
        )
        self._progress.info(f"{self.called} gives {', '.join(names)} at {', '.join(levels)}, for {times}.")
        self._progress.info(
            f"They are taken as in {self._hints.speed_unit or self._first.unit or 'm/s'}, relative to "
            f"{'its grid' if self._first.is_grid_relative else 'true north'}, and as "
            f"{'samples' if self.is_samples else 'cell averages'}; "
            f"{'no' if self.orography_m is None else 'its own'} orography is used."
        )


def at_height(winds: Array, above_m: Array, height_m: Array | float, z0_m: float) -> Array:
    """Linear in log height between the levels on either side, and by the log law beyond them."""
    sides = [
        np.where(above_m <= height_m, above_m, -np.inf).argmax(0),
        np.where(above_m >= height_m, above_m, np.inf).argmin(0),
    ]
    has_below, has_above = (above_m <= height_m).any(0), (np.isfinite(above_m) & (above_m >= height_m)).any(0)
    picks = [np.where(has_below, sides[0], sides[1])[None], np.where(has_above, sides[1], sides[0])[None]]
    low, high = (log_profile(np.take_along_axis(above_m, pick, 0)[0], z0_m) for pick in picks)
    under, over = (np.take_along_axis(winds, pick[None], 1)[:, 0] for pick in picks)
    wanted = log_profile(height_m, z0_m)
    return np.where(
        high > low, under + (over - under) * (wanted - low) / np.maximum(high - low, 1e-9), under * wanted / low
    )
