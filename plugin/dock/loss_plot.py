"""The loss and the held-out error, epoch by epoch, in the theme's colours."""

from __future__ import annotations

import math
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...common.progress import Epoch
from ...processing_provider.translation import tr
from .theme import Ink


class LossPlot(QWidget):
    """Each curve has its own scale, since their units differ."""

    def __init__(self) -> None:
        super().__init__()
        self.epochs: list[Epoch] = []
        self._ink = Ink(self)
        self.setFixedHeight(120)
        self.setAccessibleName(tr("Loss plot"))

    def clear(self) -> None:
        self.epochs = []
        self.update()

    def add(self, epoch: Epoch) -> None:
        self.epochs = [*self.epochs[: epoch.number - 1], epoch]  # each trial of a search begins again
        self.update()

    def paintEvent(self, _event: Any) -> None:
        painter, ink = QPainter(self), self._ink.colour()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        words = QRectF(self.rect().adjusted(14, 3, -14, -3))
        area = words.adjusted(0, self.fontMetrics().height() + 4, 0, -self.fontMetrics().height() - 4)
        painter.setPen(ink)
        if not self.epochs:
            painter.drawText(words, Qt.AlignmentFlag.AlignCenter, tr("Preparing the data…"))
            return
        last, flag = self.epochs[-1], Qt.AlignmentFlag
        painter.drawText(
            words, flag.AlignBottom | flag.AlignHCenter, tr("Epoch {0} of {1}").format(last.number, last.of)
        )
        for title, values, pen, side in (
            (tr("Loss {0:.3g}"), [each.training_loss for each in self.epochs], QPen(ink, 1), flag.AlignLeft),
            (
                tr("Held-out error {0:.3g}"),
                [each.held_out_error for each in self.epochs],
                QPen(QColor("#d9692f"), 2),
                flag.AlignRight,
            ),
        ):
            painter.setPen(pen)
            painter.drawText(words, flag.AlignTop | side, title.format(values[-1]))
            known = [(index, value) for index, value in enumerate(values) if math.isfinite(value)] or [(0, 0.0)]
            high, low = (end(value for _, value in known) for end in (max, min))
            shares = ((index / max(last.of - 1, 1), (high - value) / (high - low or 1)) for index, value in known)
            points = [QPointF(area.left() + x * area.width(), area.top() + y * area.height()) for x, y in shares]
            painter.drawPolyline(QPolygonF(points))
            painter.drawEllipse(points[-1], 2, 2)
