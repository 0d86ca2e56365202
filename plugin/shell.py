from __future__ import annotations
from typing import Any
from qgis.core import QgsApplication
from ..processing_provider.provider import OrowindProvider
class OrowindPlugin:
    def __init__(self, iface: Any) -> None: ...
    def initProcessing(self) -> None:
        self.provider = OrowindProvider()
        QgsApplication.processingRegistry().addProvider(self.provider)
