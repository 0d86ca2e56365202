"""Orowind in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..common.version import RESOURCES, version
from .algorithms.orographic_speedup import OrographicSpeedup
from .algorithms.simulate import Simulate

ALGORITHMS = (OrographicSpeedup, Simulate)


class OrowindProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "orowind"

    def name(self) -> str:
        return "Orowind"

    def versionInfo(self) -> str:
        return version()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icon.svg")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
