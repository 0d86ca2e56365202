"""Small SVG charts. Written out because Matplotlib is neither safe in QGIS's threads nor in every QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...common.arrays import Array
from .page import Html, escaped

COLOURS = ("#2b6cb0", "#e0622f", "#5a8f4e", "#8a8f96")
_SPEED_COLOURS = ("#c9dcec", "#79b4d4", "#35a58f", "#f3c84b", "#c63a33")
_CENTRE, _RADIUS = 130, 105


def wind_rose(directions_deg: Sequence[float], shares: Array, classes: Sequence[str]) -> Html:
    """`shares` is (sector, speed class), and is stacked outward."""
    reach = shares.cumsum(1)
    rim = _ticks(0, 100 * reach.max())[-1] / 100
    half = 0.45 * 360 / max(len(shares), 4)
    shapes = [
        f'<polygon fill="{colour}" points="{_CENTRE},{_CENTRE} {_polar(np.linspace(-half, half, 5) + centre, share / rim)}"/>'
        for colour, outer in list(zip(_SPEED_COLOURS, reach.T))[::-1]
        for centre, share in zip(directions_deg, outer)
    ]
    return _svg(350, 260, *shapes, _compass(100 * rim, " %"), _legend(255, dict(zip(classes, _SPEED_COLOURS))))


def polar(directions_deg: Array, curves: Mapping[str, Array], band: tuple[Array, Array] | None = None, centre: float = 0) -> Html:
    order = np.argsort(directions_deg)
    order = np.append(order, order[0])
    rim = centre + _ticks(0, float(np.nanmax([*curves.values(), *(band or ())])) - centre)[-1]

    def outline(values: Array) -> str:
        return _polar(directions_deg[order], (np.nan_to_num(values[order], nan=centre) - centre) / (rim - centre))

    shapes = [f'<path fill="{COLOURS[0]}" opacity=".2" fill-rule="evenodd" d="M{outline(band[0])}Z M{outline(band[1])}Z"/>'] if band else []
    for colour, values in zip(COLOURS, curves.values()):
        shapes.append(f'<polyline fill="none" stroke="{colour}" stroke-width="2" points="{outline(values)}"/>')
        if len(values) < 4:
            shapes += [_dot(*point.split(","), colour, 4) for point in outline(values).split()]
    return _svg(360, 260, _compass(rim, "", centre), *shapes, _legend(255, dict(zip(curves, COLOURS))))


def lines(x: Array, curves: Mapping[str, Array], x_label: str, y_label: str) -> Html:
    axes = _Axes(x, np.append(0, np.concatenate(list(curves.values()))))
    shapes = [
        f'<polyline fill="none" stroke="{colour}" stroke-width="2" points="{" ".join(f"{a},{b}" for a, b in axes.place(x, y))}"/>'
        for colour, y in zip(COLOURS, curves.values())
    ]
    return _svg(460, 300, axes.drawn(x_label, y_label), *shapes, _legend(340, dict(zip(curves, COLOURS))))


def scatter(observed: Array, predicted: Array, quantity: str) -> Html:
    step = len(observed) // 1500 + 1
    both = np.concatenate([observed[::step], predicted[::step]])
    axes = _Axes(both, both)
    (x1, y1), (x2, y2) = axes.place(axes.x[[0, -1]], axes.y[[0, -1]])
    dots = [_dot(x, y, COLOURS[0], 1.6) for x, y in axes.place(observed[::step], predicted[::step])]
    diagonal = f'<path stroke="#333" d="M{x1},{y1}L{x2},{y2}"/>'
    return _svg(350, 300, axes.drawn(f"observed {quantity}", "predicted"), '<g opacity=".35">', *dots, "</g>", diagonal)


def bars(values: Mapping[str, float]) -> Html:
    scale = 70 / max(max(map(abs, values.values())), 0.05)
    rows = [
        f'<text x="0" y="{30 + 24 * row}">{escaped(label)}</text><text x="300" y="{30 + 24 * row}">{value:+.3f}</text>'
        f'<rect x="{220 + min(value, 0) * scale:.1f}" y="{18 + 24 * row}" width="{abs(value) * scale:.1f}" height="16" '
        f'fill="{COLOURS[value > 0]}"/>'
        for row, (label, value) in enumerate(values.items())
    ]
    return _svg(350, 24 * len(values) + 30, *rows, f'<path stroke="#666" d="M220,12v{24 * len(values) + 6}"/>')


class _Axes:
    def __init__(self, x: Array, y: Array) -> None:
        self.x, self.y = (_ticks(float(np.nanmin(values)), float(np.nanmax(values))) for values in (x, y))

    def place(self, x: Array, y: Array) -> list[tuple[float, float]]:
        across, down = np.interp(x, self.x[[0, -1]], [55, 330]), np.interp(np.nan_to_num(y), self.y[[0, -1]], [260, 10])
        return list(zip(across.round(1).tolist(), down.round(1).tolist()))

    def drawn(self, x_label: str, y_label: str) -> str:
        marks = [
            f'<path stroke="#e1e5e9" d="M{x},10V260"/><text x="{x}" y="274" text-anchor="middle">{value:g}</text>'
            for value, (x, _) in zip(self.x, self.place(self.x, self.x))
        ] + [
            f'<path stroke="#e1e5e9" d="M55,{y}H330"/><text x="50" y="{y + 4}" text-anchor="end">{value:g}</text>'
            for value, (_, y) in zip(self.y, self.place(self.y, self.y))
        ]
        return (
            f'{"".join(marks)}<text x="192" y="292" text-anchor="middle">{escaped(x_label)}</text>'
            f'<text transform="translate(11,135) rotate(-90)" text-anchor="middle">{escaped(y_label)}</text>'
        )


def _ticks(low: float, high: float) -> Array:
    width = max(high - low, 1e-6)
    power = 10 ** np.floor(np.log10(width / 5))
    step = next(factor * power for factor in (1, 2, 5, 10) if width / (factor * power) <= 6)
    return (np.arange(np.floor(low / step), np.ceil((low + width) / step) + 1) * step).round(10)


def _polar(bearings_deg: Array, reach: Array | float) -> str:
    x, y = (_CENTRE + _RADIUS * reach * part for part in (np.sin(np.radians(bearings_deg)), -np.cos(np.radians(bearings_deg))))
    return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y))


def _compass(rim: float, unit: str, centre: float = 0) -> str:
    rings = "".join(
        f'<circle cx="{_CENTRE}" cy="{_CENTRE}" r="{_RADIUS * part}" fill="none" stroke="#b6bec6"/>'
        f'<text x="{_CENTRE + 0.72 * _RADIUS * part:.0f}" y="{_CENTRE - 0.72 * _RADIUS * part:.0f}">{centre + (rim - centre) * part:g}{unit}</text>'
        for part in (0.5, 1)
    )
    points = (point.split(",") for point in _polar(np.arange(4) * 90.0, 1.12).split())
    return rings + "".join(f'<text x="{x}" y="{y}" dy="4" text-anchor="middle">{name}</text>' for name, (x, y) in zip("NESW", points))


def _legend(x: int, colours: Mapping[str, str]) -> str:
    return "".join(
        f'<rect x="{x}" y="{14 + 17 * row}" width="11" height="11" fill="{colour}"/><text x="{x + 16}" y="{24 + 17 * row}">{escaped(label)}</text>'
        for row, (label, colour) in enumerate(colours.items())
    )


def _dot(x: object, y: object, colour: str, radius: float) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}"/>'


def _svg(width: int, height: int, *shapes: str) -> Html:
    return Html(f'<svg role="img" width="{width}" height="{height}" viewBox="0 0 {width} {height}">{"".join(shapes)}</svg>')
