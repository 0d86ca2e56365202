"""Wind resource files: .wrg grids, and .rsf, which is the same without the header. Columns have fixed widths."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.files import PathLike
from ..text import read_text

_ENDS = (10, 20, 30, 38, 43, 48, 54, 69, 72)
_SECTOR_ENDS = (0, 4, 8, 13)
_SECTOR_SCALES = np.array([1000, 10, 100])


@dataclass(frozen=True)
class ResourcePoints:
    """One entry a point."""

    names: list[str]
    sites: Array
    """x, y, elevation and height in metres; Weibull A and k over all sectors; power density."""
    sectors: Array
    """Frequency as a fraction, Weibull A and Weibull k, on (point, sector, 3)."""


def read(path: PathLike) -> ResourcePoints:
    called = f"The resource file '{Path(path).name}'"
    lines = [(number, line) for number, line in enumerate(read_text(path, called).split("\n"), 1) if line.strip()]
    if lines and len(lines[0][1].split()) == 5:
        lines.pop(0)
    if not lines:
        raise InputError(f"{called} has no points: export it again.")
    names, sites = [], []
    sectors: list[list[list[float]]] = []
    for number, line in lines:
        try:
            *site, count = (float(line[start:end].replace(",", ".")) for start, end in zip(_ENDS, _ENDS[1:]))
            starts = range(_ENDS[-1], _ENDS[-1] + 13 * min(int(count), 360), 13)
            rose = [[float(line[at + a : at + b]) for a, b in zip(_SECTOR_ENDS, _SECTOR_ENDS[1:])] for at in starts]
            if (
                not rose
                or not np.isfinite([*site, *np.ravel(rose)]).all()
                or np.min(rose) < 0
                or (sectors and len(rose) != len(sectors[0]))
            ):
                raise ValueError("impossible sectors")
        except (ValueError, OverflowError):
            raise InputError(
                f"{called}, line {number}, does not keep to the format's fixed columns: export it again."
            ) from None
        names.append(line[: _ENDS[0]].strip())
        sites.append(site)
        sectors.append(rose)
    return ResourcePoints(names, np.array(sites), np.array(sectors) / _SECTOR_SCALES)


def header(columns: int, rows: int, west_m: float, south_m: float, cell_m: float) -> str:
    """Coordinates are those of the first cell's centre."""
    return f"{columns} {rows} {west_m:.1f} {south_m:.1f} {cell_m:.10g}\n"


def formatted(points: ResourcePoints) -> Iterator[str]:
    count = points.sectors.shape[1]
    layout = "%-10.10s%10.1f%10.1f%8.1f%5.1f%5.2f%6.3f%15.2f" + f"{count:3d}" + "%4d%4d%5d" * count + "\n"
    scaled = np.minimum(np.rint(points.sectors * _SECTOR_SCALES), 9999).reshape(len(points.names), -1)
    for name, site, rose in zip(points.names, points.sites.tolist(), scaled.tolist()):
        yield layout % (name, *site, *rose)
