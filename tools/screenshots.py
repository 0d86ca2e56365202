"""`make screenshots`: the manual's picture of the dock, from the real QGIS desktop. This script also runs inside it."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any

from orowind.tools.desktop import choose_layers, click, pause, run_on_the_desktop, wait, when_started
from orowind.tools.made_up_network import Network
from orowind.tools.rasters import ROOT


def use(iface: Any, plugin: Any, folder: Path) -> None:
    from qgis.core import QgsApplication
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtGui import QPainter, QPixmap

    dem = iface.addRasterLayer(str(folder / "dem.tif"), "Elevation")
    stations, records = (
        iface.addVectorLayer(str(folder / name), name.split(".")[0].title(), "ogr")
        for name in ("stations.geojson", "records.csv")
    )
    plugin.show_dock()
    dock, shots = plugin.dock, []
    iface.mainWindow().resizeDocks([dock], [350], Qt.Orientation.Horizontal)

    def shoot(tab: Any) -> None:
        dock.tabs.setCurrentWidget(tab)
        pause(1)
        shots.append(dock.grab())

    choose_layers(dock.predict.form, ELEVATION=dem)
    click(dock.predict.runner.start_button)
    wait(lambda: not dock.predict.runner.is_running)
    shoot(dock.predict)
    iface.mainWindow().grab().save(str(ROOT / "build/desktop.png"))
    dock.tabs.setCurrentWidget(dock.train)
    choose_layers(dock.train.form, ELEVATION=dem, STATIONS=stations, OBSERVATIONS=records)
    dock.train.form.editors["NAME"].widget.setText("Made-up stations")
    click(dock.train.runner.start_button)
    wait(lambda: len(dock.train.plot.epochs) >= 8)
    shoot(dock.train)
    wait(lambda: not dock.train.runner.is_running)
    shoot(dock.models)
    QgsApplication.setUITheme("Night Mapping")
    shoot(dock.predict)
    picture = QPixmap(sum(shot.width() + 10 for shot in shots) - 10, shots[0].height())
    picture.fill()
    painter = QPainter(picture)
    for index, shot in enumerate(shots):
        painter.drawPixmap(index * (shots[0].width() + 10), 0, shot)
    painter.end()
    picture.save(str(ROOT / "docs/dock.png"))


if "FOLDER" in os.environ:
    when_started(use)
elif __name__ == "__main__":
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        Network(Path(name))
        print(run_on_the_desktop(Path(__file__), Path(name)) or "Wrote docs/dock.png")
