"""What QGIS loads: the Processing provider and, on the desktop, a menu, a toolbar and the dock."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QLocale, Qt, QTranslator
from qgis.PyQt.QtGui import QIcon

from ..common import dependencies
from ..common.version import RESOURCES
from ..processing_provider import library
from ..processing_provider.provider import ALGORITHMS, OrowindProvider
from ..processing_provider.translation import tr

_MENU = "&Orowind"


class OrowindPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: OrowindProvider | None = None
        self._toolbar: Any = None
        self._actions: list[Any] = []
        self.dock: Any = None
        self._translator = QTranslator()
        if self._translator.load(QLocale(QgsApplication.locale()), "orowind", "_", str(RESOURCES / "i18n")):
            QgsApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        if self._provider is None:
            dependencies.look_also_in(library.packages())
            self._provider = OrowindProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .band_switch import BandSwitch

        self.initProcessing()
        self._add_action(tr("Orowind panel"), self.show_dock).setIcon(QIcon(str(RESOURCES / "icon.svg")))
        for algorithm in ALGORITHMS:
            self._add_action(f"{tr(algorithm.title)}…", partial(_open_dialog, f"orowind:{algorithm.key}"))
        self._add_action(tr("Install PyTorch…"), self._offer_torch)
        self._toolbar = self._iface.addToolBar("Orowind")
        self._toolbar.setObjectName("OrowindToolbar")
        self._toolbar.addAction(self._actions[0])
        switch = BandSwitch(self._toolbar)
        self._toolbar.addWidget(switch)
        self._iface.currentLayerChanged.connect(switch.follow)

    def show_dock(self) -> None:
        """It is built when it is first wanted, so that QGIS starts quickly."""
        if self.dock is None:
            from .dock.panel import Dock

            self.dock = Dock(self._iface.mainWindow())
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.setUserVisible(True)
        self.dock.tabs.setFocus()

    def unload(self) -> None:
        if self.dock is not None:
            self.dock.stop()
            self._iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            action.deleteLater()
        if self._toolbar is not None:
            self._iface.mainWindow().removeToolBar(self._toolbar)
            self._toolbar.deleteLater()
        if self._provider is not None and not sip.isdeleted(self._provider):
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider, self._toolbar, self.dock, self._actions = None, None, None, []

    def _add_action(self, title: str, act: Callable[[], None]) -> Any:
        from qgis.PyQt.QtWidgets import QAction

        self._actions.append(QAction(title, self._iface.mainWindow()))
        self._actions[-1].triggered.connect(lambda: act())
        self._iface.addPluginToMenu(_MENU, self._actions[-1])
        return self._actions[-1]

    def _offer_torch(self) -> None:
        from .torch_setup import TorchDialog

        TorchDialog(self._iface.mainWindow()).show()


def _open_dialog(algorithm_id: str) -> None:
    import processing

    processing.execAlgorithmDialog(algorithm_id)
