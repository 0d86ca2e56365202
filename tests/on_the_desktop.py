"""Run inside the QGIS desktop by test_qgis.py. It leaves what it saw, and two screenshots, in $FOLDER."""

import json
import os
import time
import traceback
from pathlib import Path

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QComboBox
from qgis.utils import iface

import orowind

FOLDER = Path(os.environ["FOLDER"])


def wait(until, seconds):
    deadline = time.monotonic() + seconds
    while not until() and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.02)


def use_the_plugin():
    import processing

    plugin = orowind.classFactory(iface)
    plugin.initGui()
    dem = iface.addRasterLayer(str(FOLDER / "dem.tif"), "dem")
    dialog = processing.createAlgorithmDialog("orowind:orographicspeedup", {"ELEVATION": dem.id()})
    dialog.show()
    dialog.grab().save(str(FOLDER / "dialog.png"))
    dialog.runButton().click()
    wait(lambda: len(QgsProject.instance().mapLayers()) == 2, 90)
    dialog.hide()
    layer = next(each for each in QgsProject.instance().mapLayers().values() if each.id() != dem.id())
    names = [layer.name()]
    switch = iface.mainWindow().findChild(QComboBox, "OrowindBandSwitch")
    switch.setCurrentIndex(switch.findText("240°"))
    switch.activated.emit(switch.currentIndex())
    wait(lambda: False, 1.5)
    iface.mainWindow().grab().save(str(FOLDER / "canvas.png"))
    ramp = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    plugin.unload()
    return {
        "names": [*names, layer.name()],
        "band": layer.renderer().band(),
        "middle of the ramp": round(ramp[len(ramp) // 2].value, 6),
        "left after unloading": QgsApplication.processingRegistry().providerById("orowind") is not None,
    }


def main():
    try:
        seen = use_the_plugin()
    except Exception:
        seen = traceback.format_exc()
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(500, main)
