"""A turbine's power curve, from .wtg or a table."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.files import PathLike
from ...common.progress import SILENT, Progress
from .. import tables
from .lines import Xml

STANDARD_AIR_KGM3 = 1.225
_KW_PER_UNIT = {"w": 0.001, "kw": 1.0, "mw": 1000.0}


@dataclass(frozen=True)
class PowerCurve:
    """Straight between its points, and 0 beyond them."""

    name: str
    speeds_ms: Array
    power_kw: Array
    air_density_kgm3: float = STANDARD_AIR_KGM3


def read(path: PathLike, air_density_kgm3: float = STANDARD_AIR_KGM3, progress: Progress = SILENT) -> PowerCurve:
    curve = _read_wtg(path, air_density_kgm3) if Path(path).suffix.lower() == ".wtg" else _read_table(path)
    speeds_ms, power_kw = curve.speeds_ms, curve.power_kw
    called = f"The power curve '{Path(path).name}'"
    if len(speeds_ms) < 2 or np.any(np.diff(speeds_ms) < 0) or not 0 <= speeds_ms[0] < speeds_ms[-1] < 100:
        raise InputError(f"{called} needs two or more points with speeds that rise, in m/s: correct it.")
    if not 0 < power_kw.max() < 100_000:
        raise InputError(f"{called} peaks at {power_kw.max():g} kW: state the unit in its heading, as in 'power (W)'.")
    progress.info(f"{called} peaks at {power_kw.max():g} kW, and runs from {speeds_ms[0]:g} to {speeds_ms[-1]:g} m/s.")
    return curve


def _read_wtg(path: PathLike, air_density_kgm3: float) -> PowerCurve:
    xml = Xml(path, "power curve")
    modes = xml.all("PerformanceTable")
    densities = xml.numbers(modes, "AirDensity")
    if densities.min() <= 0:
        xml.refuse("has an air density that is not above 0")
    chosen = int(np.abs(densities - air_density_kgm3).argmin())
    points = xml.all("DataPoint", modes[chosen])
    speeds_ms, power_kw = xml.numbers(points, "WindSpeed"), xml.numbers(points, "PowerOutput") / 1000
    if strategy := modes[chosen].findall("{*}StartStopStrategy"):
        limits = [xml.numbers(strategy, name)[0] for name in ("LowSpeedCutIn", "HighSpeedCutOut")]
        running = np.clip(speeds_ms, *limits)
        speeds_ms, power_kw = running, np.interp(running, speeds_ms, power_kw)
    return PowerCurve(xml.root.get("Description") or Path(path).stem, speeds_ms, power_kw, float(densities[chosen]))


def _read_table(path: PathLike) -> PowerCurve:
    table = tables.read(path)
    speed = table.column("speed", "wind_speed", "ws", "v", "u", "wind", "1")
    power = table.column("power", "power_output", "p", "output", "kw", "2")
    stated = re.search(r"(?<![a-z])([km]?w)(?![a-z])", table.headings[power].lower())
    speeds_ms, power_kw = (
        table.speeds_ms(speed, None),
        table.numbers(power) * _KW_PER_UNIT[stated[1] if stated else "kw"],
    )
    for row in np.flatnonzero(np.isnan(speeds_ms) != np.isnan(power_kw))[:1]:
        cells = ", ".join(table.rows[row])[:40]
        raise InputError(f"{table.called} lacks a speed or a power in the row '{cells}': fill it in or delete it.")
    order = np.argsort(speeds_ms, kind="stable")[: np.isfinite(speeds_ms).sum()]
    return PowerCurve(Path(path).stem, speeds_ms[order], power_kw[order])
