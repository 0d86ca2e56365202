"""A compass dial for the direction that the wind comes from."""

from __future__ import annotations

import math
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QCheckBox, QDial, QGridLayout, QSpinBox, QWidget

from ...processing_provider.translation import tr
from .theme import Ink

_RADIUS = 40


class Dial(QDial):
    """Qt's own dial has 0 at the bottom, and would point the way that the wind does not blow."""

    def __init__(self) -> None:
        super().__init__()
        self._ink = Ink(self)
        self.setRange(0, 360)
        self.setWrapping(True)
        self.setSingleStep(5)
        self.setPageStep(30)
        self.setFixedSize(2 * _RADIUS + 34, 2 * _RADIUS + 34)

    def mousePressEvent(self, event: Any) -> None:
        offset = event.pos() - self.rect().center()
        self.setValue(5 * round(math.degrees(math.atan2(offset.x(), -offset.y())) / 5) % 360)

    mouseMoveEvent = mouseReleaseEvent = mousePressEvent  # noqa: N815

    def paintEvent(self, _event: Any) -> None:
        painter, palette = QPainter(self), self.palette()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(self.width() / 2, self.height() / 2)
        painter.setPen(self._ink.colour())
        for name, (x, y) in zip((tr("N"), tr("E"), tr("S"), tr("W")), ((0, -1), (1, 0), (0, 1), (-1, 0))):
            painter.drawText(
                QRectF(x * (_RADIUS + 9) - 20, y * (_RADIUS + 9) - 10, 40, 20), Qt.AlignmentFlag.AlignCenter, name
            )
        painter.setPen(QPen(palette.highlight().color(), 2) if self.hasFocus() else QPen(self._ink.colour(), 1))
        painter.drawEllipse(QPointF(0, 0), _RADIUS, _RADIUS)
        for _ in range(12):
            painter.drawLine(0, _RADIUS - 4, 0, _RADIUS)
            painter.rotate(30)
        painter.rotate(self.value())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(palette.highlight() if self.isEnabled() else palette.mid())
        half = [(0, 4), (9, -12), (3, -12), (3, -_RADIUS)]
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in half] + [QPointF(-x, y) for x, y in half[::-1]]))


class Compass(QWidget):
    def __init__(self, offers_all: bool) -> None:
        super().__init__()
        self.dial, self.degrees, self.all_round = Dial(), QSpinBox(), QCheckBox(tr("All twelve sectors"))
        self.degrees.setRange(0, 359)
        self.degrees.setWrapping(True)
        self.degrees.setSuffix("°")
        self.degrees.setAccessibleName(tr("Wind direction in degrees"))
        self.degrees.valueChanged.connect(self.dial.setValue)
        self.dial.valueChanged.connect(lambda value: self.degrees.setValue(value % 360))
        self.dial.setValue(270)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.dial, 0, 0, 2, 1)
        layout.addWidget(self.degrees, 0, 1, Qt.AlignmentFlag.AlignBottom)
        layout.addWidget(self.all_round, 1, 1, Qt.AlignmentFlag.AlignTop)
        self.all_round.setVisible(offers_all)
        for widget in (self.dial, self.degrees):
            self.all_round.toggled.connect(widget.setDisabled)
        self.setFocusProxy(self.dial)

    def direction_deg(self) -> int | None:
        """None for all sectors."""
        return None if self.all_round.isChecked() else int(self.degrees.value())
