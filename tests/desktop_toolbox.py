"""Run inside the QGIS desktop by test_desktop.py: the toolbox's dialogs, and results on the canvas."""

from qgis.core import QgsApplication, QgsExpressionContextUtils, QgsProject
from qgis.PyQt.QtWidgets import QComboBox

from orowind.tools.desktop import click, pause, wait, when_started


def run_dialog(key, values, new_layers, folder):
    import processing

    before = set(QgsProject.instance().mapLayers())
    dialog = processing.createAlgorithmDialog(f"orowind:{key}", values)
    dialog.show()
    dialog.grab().save(str(folder / f"{key}.png"))
    click(dialog.runButton())
    wait(lambda: len(QgsProject.instance().mapLayers()) == len(before) + new_layers)
    dialog.hide()
    return {type(each).__name__: each for key, each in QgsProject.instance().mapLayers().items() if key not in before}


def switch_to(iface, layer, text):
    iface.setActiveLayer(layer)
    switch = iface.mainWindow().findChild(QComboBox, "OrowindBandSwitch")
    switch.setCurrentIndex(switch.findText(text))
    switch.activated.emit(switch.currentIndex())


def batch_dialogs_that_open():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithms = QgsApplication.processingRegistry().providerById("orowind").algorithms()
    return sum(BatchAlgorithmDialog(each.create()).mainWidget().batchRowCount() > 0 for each in algorithms)


def use(iface, plugin, folder):
    dem = iface.addRasterLayer(str(folder / "dem.tif"), "dem")
    layer = run_dialog("orographicspeedup", {"ELEVATION": dem.id()}, 1, folder)["QgsRasterLayer"]
    names = [layer.name()]
    switch_to(iface, layer, "240°")
    ramp = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    field = run_dialog("superresolve", {"ELEVATION": dem.id(), "WIND": str(folder / "wind.nc")}, 3, folder)
    switch_to(iface, field["QgsRasterLayer"], "2024-01-01T01:00Z, 10 m")
    pause(1)
    iface.mainWindow().grab().save(str(folder / "canvas.png"))
    times = field["QgsMeshLayer"].temporalProperties()
    seen = {
        "names": [*names, layer.name()],
        "band": layer.renderer().band(),
        "middle of the ramp": round(ramp[len(ramp) // 2].value, 6),
        "band of the arrows": int(
            QgsExpressionContextUtils.layerScope(field["QgsVectorLayer"]).variable("orowind_band")
        ),
        "animated": [times.isActive(), times.timeExtent().end().toString("yyyy-MM-dd HH:mm")],
        "batch dialogs": batch_dialogs_that_open(),
    }
    plugin.unload()
    return {**seen, "left after unloading": QgsApplication.processingRegistry().providerById("orowind") is not None}


when_started(use)
