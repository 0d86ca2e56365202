"""Run inside the QGIS desktop by test_desktop.py: clicks through the dock."""

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt, QTranslator
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QLabel

from orowind.plugin.dock.compass import Compass
from orowind.processing_provider import library
from orowind.tools.desktop import choose_layers, click, pause, wait, when_started


class Brackets(QTranslator):
    def isEmpty(self):
        return False

    def translate(self, context, text, *_):
        return f"[{text}]" if context == "Orowind" and text else None


def start_training(tab, name, epochs):
    for editor, text in (("NAME", name), ("EPOCHS", str(epochs))):
        tab.form.editors[editor].widget.clear()
        QTest.keyClicks(tab.form.editors[editor].widget, text)
    click(tab.runner.start_button)


def train(dock, layers, seen):
    dock.tabs.setCurrentWidget(tab := dock.train)
    choose_layers(tab.form, **dict.fromkeys(layers))
    click(tab.runner.start_button)
    seen["mistake"] = ["OBSERVATIONS" in tab.runner.messages.toPlainText(), tab.runner.is_running]
    choose_layers(tab.form, **layers)
    start_training(tab, "stopped", 500)
    pictures = []
    for count in (1, 3):
        wait(lambda count=count: len(tab.plot.epochs) >= count)
        pictures.append(tab.plot.grab().toImage())
    seen["the plot moves"] = pictures[0] != pictures[1] and "left" in tab.runner.time_left.text()
    click(tab.runner.cancel_button)
    wait(lambda: not tab.runner.is_running)
    start_training(tab, "<b>mine</b>", 2)
    wait(lambda: not tab.runner.is_running)
    seen["library"] = sorted(path.name for path in library.folder().iterdir())


def predict(dock, layers, seen):
    dock.tabs.setCurrentWidget(dock.models)
    seen["card"] = dock.models.card.toPlainText().splitlines()[0]
    click(dock.models.buttons["default"])
    dock.tabs.setCurrentWidget(tab := dock.predict)
    tab.job.setCurrentIndex(tab.job.findData("gustfactor"))
    choose_layers(tab.form, STATIONS=layers["STATIONS"], ELEVATION=layers["ELEVATION"])
    dial = tab.form.findChild(Compass).dial
    QTest.mouseClick(dial, Qt.MouseButton.LeftButton, pos=dial.rect().center() + QPoint(30, 0))
    QTest.keyClick(dial, Qt.Key.Key_Up)
    results = []
    for model in ("<b>mine</b>", "The default", "The bundled model"):
        chooser = tab.form.editors["MODEL"].widget
        chooser.setCurrentIndex(chooser.findText(model))
        click(tab.runner.start_button)
        wait(lambda: not tab.runner.is_running)
        results.append(next(QgsProject.instance().layerTreeRoot().findLayers()[0].layer().getFeatures()))
    seen["direction"] = results[0]["direction"]
    seen["same as mine"] = [each["gust_factor"] == results[0]["gust_factor"] for each in results]


def every_form(dock):
    for tab in (dock.predict, dock.train):
        dock.tabs.setCurrentWidget(tab)
        for index in range(tab.job.count())[::-1]:
            tab.job.setCurrentIndex(index)
            pause(0.05)
            yield tab


def reached_by_keyboard(tab):
    tab.job.setFocus()
    for _ in range(len(tab.form.in_tab_order()) + 2):
        QTest.keyClick(QgsApplication.focusWidget(), Qt.Key.Key_Tab)
        if tab.runner.start_button.hasFocus():
            return True
    return False


def use(iface, plugin, folder):
    layers = {
        "ELEVATION": iface.addRasterLayer(str(folder / "dem.tif"), "dem"),
        "STATIONS": iface.addVectorLayer(str(folder / "stations.geojson"), "stations", "ogr"),
        "OBSERVATIONS": iface.addVectorLayer(str(folder / "records.csv"), "records", "ogr"),
    }
    plugin.show_dock()
    dock, seen = plugin.dock, {}
    iface.mainWindow().resizeDocks([dock], [350], Qt.Orientation.Horizontal)
    QgsApplication.setActiveWindow(iface.mainWindow())
    seen["usable"] = [
        dock.width() <= 350 and not tab.form.horizontalScrollBar().maximum() and reached_by_keyboard(tab)
        for tab in every_form(dock)
    ]
    train(dock, layers, seen)
    predict(dock, layers, seen)
    start_training(dock.train, "orphan", 500)
    QgsProject.instance().removeAllMapLayers()
    wait(lambda: dock.train.plot.epochs)
    plugin.unload()
    pause(0.2)
    seen["after unloading"] = [
        QgsApplication.taskManager().countActiveTasks(),
        (library.folder() / "orphan.owm").exists(),
    ]
    QgsApplication.installTranslator(brackets := Brackets())
    plugin.initGui()
    plugin.show_dock()
    texts = {
        each.text()
        for _ in every_form(plugin.dock)
        for each in plugin.dock.findChildren((QLabel, QAbstractButton))
        if each.isVisible()
    }
    seen["untranslated"] = sorted(text for text in texts if text.strip("…") and not text.startswith("["))
    QgsApplication.removeTranslator(brackets)
    return seen


when_started(use)
