"""What QGIS loads: the Processing provider and, on the desktop, a menu and a toolbar."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip

from ..processing_provider.provider import ALGORITHMS, OrowindProvider

_MENU = "&Orowind"


class OrowindPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: OrowindProvider | None = None
        self._toolbar: Any = None
        self._actions: list[Any] = []

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = OrowindProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from qgis.PyQt.QtWidgets import QAction

        from .band_switch import BandSwitch

        self.initProcessing()
        for algorithm in ALGORITHMS:
            action = QAction(algorithm().icon(), f"{algorithm.title}…", self._iface.mainWindow())
            action.triggered.connect(partial(_open_dialog, f"orowind:{algorithm.key}"))
            self._iface.addPluginToMenu(_MENU, action)
            self._actions.append(action)
        self._toolbar = self._iface.addToolBar("Orowind")
        self._toolbar.setObjectName("OrowindToolbar")
        self._toolbar.addAction(self._actions[0])
        switch = BandSwitch(self._toolbar)
        self._toolbar.addWidget(switch)
        self._iface.currentLayerChanged.connect(switch.follow)

    def unload(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            action.deleteLater()
        if self._toolbar is not None:
            self._iface.mainWindow().removeToolBar(self._toolbar)
            self._toolbar.deleteLater()
        if self._provider is not None and not sip.isdeleted(self._provider):
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider, self._toolbar, self._actions = None, None, []


def _open_dialog(algorithm_id: str, _checked: bool = False) -> None:
    import processing

    processing.execAlgorithmDialog(algorithm_id)
