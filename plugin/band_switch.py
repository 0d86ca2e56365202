"""A drop-down that switches the selected result between its directions or heights."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import pyqtSlot
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ..processing_provider import styles
from ..processing_provider.translation import tr


class BandSwitch(QComboBox):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._layer_id = ""  # not the layer itself, which may be removed at any time
        self.setObjectName("OrowindBandSwitch")
        self.setToolTip(tr("The direction, height or time that the selected Orowind layer shows"))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.activated.connect(self._show)
        self.follow(None)
        QgsProject.instance().layersAdded.connect(self._watch)

    @pyqtSlot("QgsMapLayer*")
    def follow(self, layer: QgsMapLayer | None) -> None:
        self._layer_id = layer.id() if layer else ""
        self.clear()
        self.setEnabled(styles.is_switchable(layer))
        self.addItems(styles.band_names(layer) if self.isEnabled() else [tr("Direction")])
        if layer and self.isEnabled():
            self.setCurrentIndex(layer.renderer().band() - 1)

    @pyqtSlot("QList<QgsMapLayer*>")
    def _watch(self, layers: list[QgsMapLayer]) -> None:
        """A result is styled only after it has been added and selected."""
        for layer in layers:
            layer.styleChanged.connect(self._restyled)

    @pyqtSlot()
    def _restyled(self) -> None:
        if self.sender().id() == self._layer_id or styles.is_switchable(self.sender()):
            self.follow(self.sender())

    def _show(self, index: int) -> None:
        layer = QgsProject.instance().mapLayer(self._layer_id)
        if styles.is_switchable(layer):
            styles.show_band(layer, index + 1)
