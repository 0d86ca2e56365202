"""A mast's climate, as a histogram by sector: from .tab, .omwc or a time series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.files import PathLike
from ...common.progress import Progress
from ...common.wind import MOST_DIRECTIONS
from .. import tables, values
from ..grid import LONLAT, Point
from .lines import Lines, Xml

FASTEST_MS = 120.0
_SPEED_NAMES = ("speed", "wind_speed", "ws", "wspd", "spd", "mean_speed", "velocity", "ff")
_DIRECTION_NAMES = ("direction", "wind_direction", "wd", "wdir", "dir", "wind_dir", "dd")


@dataclass(frozen=True)
class ObservedClimate:
    edges_ms: Array
    """Of the speed bins, from 0."""
    shares: Array
    """On (sector, bin), summing to 1."""
    first_direction_deg: float = 0.0
    height_m: float | None = None
    position: Point | None = None

    @property
    def mean_speed_ms(self) -> float:
        return float((self.shares * (self.edges_ms[1:] + self.edges_ms[:-1]) / 2).sum())


def read_tab(path: PathLike) -> ObservedClimate:
    lines = Lines(path, "climate file")
    latitude, longitude, height_m = lines.row("latitude, longitude and height", 3)
    sectors, speed_factor, offset_deg, *_ = lines.row("the sectors, speed factor and direction offset", 3, 4)
    sectors = lines.count(sectors, "sectors", MOST_DIRECTIONS)
    if speed_factor <= 0:
        lines.refuse("has a speed factor that is not above 0")
    rows = [lines.row("the sectors' frequencies", sectors, sectors + 1)]
    frequencies = rows.pop() if len(rows[0]) == sectors else None  # without that line, the bins hold counts
    while not lines.at_end or not rows:
        rows.append(lines.row("a speed bin", sectors + 1))
        if rows[-1].min() < 0 or (len(rows) > 1 and rows[-1][0] <= rows[-2][0]):
            lines.refuse("has a negative frequency, or a speed that does not rise")
    bins = np.array(rows)
    totals = bins[:, 1:].sum(0)
    if frequencies is not None and totals.max() > 0:
        used = totals[frequencies > 0]
        if used.size and used.min() < 0.95 * used.max():
            lines.refuse(f"ends with one sector's bins summing to {used.min():g} and another's to {used.max():g}")
    position = Point(longitude, latitude, LONLAT) if abs(latitude) <= 90 and (latitude or longitude) else None
    shares = _shares(
        bins[:, 1:].T, totals if frequencies is None else frequencies, bins[:, 0] * speed_factor, lines.called
    )
    return ObservedClimate(
        np.append(0, bins[:, 0] * speed_factor), shares, float(offset_deg), float(height_m) or None, position
    )


def read_omwc(path: PathLike) -> ObservedClimate:
    xml = Xml(path, "climate file")
    sectors = xml.root.findall("{*}ObservedWind") or xml.all("ObservedWind")
    bins = [xml.all("SpeedBin", sector) for sector in sectors]
    uppers_ms = xml.numbers(max(bins, key=len), "UpperSpeedBound")
    if any(not np.array_equal(xml.numbers(each, "UpperSpeedBound"), uppers_ms[: len(each)]) for each in bins):
        xml.refuse("has other speed bins in one sector than in another")
    first_deg = even_sectors(xml, xml.numbers(sectors, "CentreAngleDegrees"))
    counts = np.array([np.pad(xml.numbers(each, "Frequency"), (0, len(uppers_ms) - len(each))) for each in bins])
    shares = _shares(counts, xml.numbers(sectors, "SectorFrequency"), uppers_ms, xml.called)
    mast = xml.all("RveaAnemometerSiteDetails")[:1]
    height_m, longitude, latitude = (
        float(xml.numbers(mast, name)[0]) for name in ("HeightAGL", "LongitudeDegrees", "LatitudeDegrees")
    )
    position = Point(longitude, latitude, LONLAT) if latitude or longitude else None
    return ObservedClimate(np.append(0, uppers_ms), shares, first_deg, height_m or None, position)


def even_sectors(xml: Xml, centres_deg: Array) -> float:
    """The first sector's centre."""
    if not np.allclose(np.diff(centres_deg) % 360, 360 / len(centres_deg), atol=0.1):
        xml.refuse("has sectors that do not go evenly round the compass")
    return float(centres_deg[0])


def read_series(
    path: PathLike, speed_field: str | None, direction_field: str | None, unit: str | None, progress: Progress
) -> ObservedClimate:
    table = tables.read(path)
    speed = table.column(*([speed_field] if speed_field else _SPEED_NAMES))
    direction = table.column(*([direction_field] if direction_field else _DIRECTION_NAMES))
    speeds_ms, directions_deg = table.speeds_ms(speed, unit), values.directions(table.texts(direction))
    calm = (speeds_ms == 0) & np.isnan(directions_deg)  # a vane says nothing in a calm, but the calm still counts
    usable = (speeds_ms >= 0) & (speeds_ms < FASTEST_MS) & np.isfinite(directions_deg)
    if not usable.any():
        raise InputError(f"{table.called} has no row with both a speed and a direction: check those two columns.")
    progress.info(
        f"{table.called} gives {usable.sum():,} records of '{table.headings[speed]}' and '{table.headings[direction]}'."
    )
    if dropped := int((~usable & ~calm).sum()):
        progress.warn(f"{table.called} has {dropped:,} rows without a valid speed or direction, which are left out.")
    # Bins are centred on tenths, which is how most loggers round.
    edges_ms = np.append(0, np.arange(0.05, speeds_ms[usable].max() + 0.2, 0.1))
    counts = np.histogram2d((directions_deg[usable] + 15) % 360, speeds_ms[usable], [np.arange(0, 361, 30), edges_ms])[
        0
    ]
    counts[:, 0] += calm.sum() * counts.sum(1) / counts.sum()
    return ObservedClimate(edges_ms, counts / counts.sum())


def _shares(counts: Array, frequencies: Array, uppers_ms: Array, called: str) -> Array:
    shares = counts / np.maximum(counts.sum(1, keepdims=True), 1e-12) * frequencies[:, None]
    rising = np.all(np.diff(uppers_ms) > 0) and uppers_ms[0] >= 0 and 0 < uppers_ms[-1] <= 2 * FASTEST_MS
    if shares.min() < 0 or shares.sum() <= 0 or not rising:
        raise InputError(f"{called} has impossible speeds or frequencies: export it again.")
    return shares / shares.sum()
