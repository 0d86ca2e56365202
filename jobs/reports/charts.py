"""Small SVG charts. Written out because Matplotlib is neither safe in QGIS's threads nor in every QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...common.arrays import Array
from .page import Html, escaped

_SPEED_COLOURS = ("#c9dcec", "#79b4d4", "#35a58f", "#f3c84b", "#c63a33")
_CENTRE, _RADIUS = 130, 105


def wind_rose(directions_deg: Sequence[float], shares: Array, classes: Sequence[str]) -> Html:
    """`shares` is (sector, speed class), and is stacked outward."""
    reach = shares.cumsum(1)
    rim = _ticks(0, 100 * reach.max())[-1] / 100
    half = 0.45 * 360 / max(len(shares), 4)
    shapes = [
        f'<polygon fill="{colour}" points="{_CENTRE},{_CENTRE} '
        f'{_polar(np.linspace(-half, half, 5) + centre, share / rim)}"/>'
        for colour, outer in list(zip(_SPEED_COLOURS, reach.T))[::-1]
        for centre, share in zip(directions_deg, outer)
    ]
    return _svg(350, 260, *shapes, _compass(100 * rim, " %"), _legend(255, dict(zip(classes, _SPEED_COLOURS))))


def _ticks(low: float, high: float) -> Array:
    width = max(high - low, 1e-6)
    power = 10 ** np.floor(np.log10(width / 5))
    step = next(factor * power for factor in (1, 2, 5, 10) if width / (factor * power) <= 6)
    return (np.arange(np.floor(low / step), np.ceil((low + width) / step) + 1) * step).round(10)


def _polar(bearings_deg: Array, reach: Array | float) -> str:
    x, y = (
        _CENTRE + _RADIUS * reach * part
        for part in (np.sin(np.radians(bearings_deg)), -np.cos(np.radians(bearings_deg)))
    )
    return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y))


def _compass(rim: float, unit: str) -> str:
    rings = "".join(
        f'<circle cx="{_CENTRE}" cy="{_CENTRE}" r="{_RADIUS * part}" fill="none" stroke="#b6bec6"/>'
        f'<text x="{_CENTRE + 0.72 * _RADIUS * part:.0f}" y="{_CENTRE - 0.72 * _RADIUS * part:.0f}">'
        f"{rim * part:g}{unit}</text>"
        for part in (0.5, 1)
    )
    points = (point.split(",") for point in _polar(np.arange(4) * 90.0, 1.12).split())
    return rings + "".join(
        f'<text x="{x}" y="{y}" dy="4" text-anchor="middle">{name}</text>' for name, (x, y) in zip("NESW", points)
    )


def _legend(x: int, colours: Mapping[str, str]) -> str:
    return "".join(
        f'<rect x="{x}" y="{14 + 17 * row}" width="11" height="11" fill="{colour}"/>'
        f'<text x="{x + 16}" y="{24 + 17 * row}">{escaped(label)}</text>'
        for row, (label, colour) in enumerate(colours.items())
    )


def _svg(width: int, height: int, *shapes: str) -> Html:
    return Html(
        f'<svg role="img" width="{width}" height="{height}" viewBox="0 0 {width} {height}">{"".join(shapes)}</svg>'
    )
