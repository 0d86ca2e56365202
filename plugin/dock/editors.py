"""An editor for each kind of Processing parameter, made of QGIS's own widgets and narrow enough for a dock."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProcessingParameterFile, QgsProcessingParameterNumber, QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QLocale, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from ...common.errors import OrowindError
from ...models import model_file
from ...processing_provider import library
from ...processing_provider.parameters import is_optional
from ...processing_provider.translation import tr

_Filter = QgsMapLayerProxyModel.Filter
_LAYER_FILTERS = {"raster": _Filter.RasterLayer, "source": _Filter.PointLayer, "vector": _Filter.VectorLayer}


@dataclass(frozen=True)
class Editor:
    widget: Any
    value: Callable[[], Any]
    """None where it is left empty."""


def narrow(combo: QComboBox) -> Any:
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(8)
    combo.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return combo


class LayerChooser(QWidget):
    """A layer of the project, or a file that need not be loaded."""

    changed = pyqtSignal()

    def __init__(self, parameter: Any) -> None:
        super().__init__()
        self.combo, browse = narrow(QgsMapLayerComboBox()), QToolButton()
        self.combo.setFilters(_LAYER_FILTERS[parameter.type()])
        self.combo.setExcludedProviders(["wms"])
        self.combo.setAllowEmptyLayer(True)
        is_obvious = not is_optional(parameter) and self.combo.count() == 2
        self.combo.setCurrentIndex(int(is_obvious))
        self.combo.currentIndexChanged.connect(self.changed)
        self._opened: QgsVectorLayer | None = None
        browse.setText("…")
        browse.setAccessibleName(tr("Choose a file"))
        browse.setToolTip(tr("Choose a file"))
        browse.clicked.connect(self._browse)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.combo)
        layout.addWidget(browse)
        self.setFocusProxy(self.combo)

    def value(self) -> str | None:
        layer = self.combo.currentLayer()
        return layer.id() if layer else self.combo.currentText() or None

    def layer(self) -> Any:
        path = None if self.combo.currentLayer() else self.value()
        if path and (self._opened is None or self._opened.source() != path):
            self._opened = QgsVectorLayer(path)
        return self._opened if path else self.combo.currentLayer()

    def choose_file(self, path: str) -> None:
        self.combo.setAdditionalItems([path])
        self.combo.setCurrentIndex(self.combo.findText(path))
        self.changed.emit()

    def _browse(self) -> None:
        if path := QFileDialog.getOpenFileName(self, tr("Choose a file"))[0]:
            self.choose_file(path)


class FieldChooser(QgsFieldComboBox):
    """A name may also be typed, for a table whose headings QGIS does not find."""

    def __init__(self, parameter: Any, of: LayerChooser) -> None:
        super().__init__()
        self._of, self._usual = of, parameter.defaultValue()
        narrow(self).setAllowEmptyFieldName(True)
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        of.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        layer = self._of.layer()
        self.setLayer(layer)
        names = layer.fields().names() if layer and self._usual else []
        self.setField(next((name for name in names if re.split(r"\s*[(\[]", name.lower())[0] == self._usual), ""))


class ModelChooser(QComboBox):
    def __init__(self, kind: str, is_base: bool) -> None:
        super().__init__()
        self._kind, self._is_base = kind, is_base
        narrow(self).refresh()
        self.setCurrentIndex(int(is_base))

    def refresh(self) -> None:
        chosen = self.currentData()
        self.clear()
        self.addItem(tr("None: from scratch") if self._is_base else tr("The default"), None)
        self.addItem(tr("The bundled model"), str(model_file.bundled_path(self._kind)))
        for path, card in own_cards():
            if card.kind == self._kind:
                self.addItem(card.name or path.stem, str(path))
        self.setCurrentIndex(max(self.findData(chosen), 0))


def own_cards() -> list[tuple[Path, model_file.Card]]:
    """A damaged file has a card of no kind, whose notes say what is wrong."""
    found = []
    for path in library.own_models():
        try:
            found.append((path, model_file.read_card(path)))
        except OrowindError as error:
            found.append((path, model_file.Card("", "", path.name, notes=str(error))))
    return found


class _Number(QgsDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        locale = self.locale()
        locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
        return str(locale.toString(float(value), "g", 8))


def editor_for(parameter: Any, kind: str, earlier: dict[str, Editor]) -> Editor:
    name, default = parameter.name(), parameter.defaultValue()
    if parameter.type() in _LAYER_FILTERS:
        layers = LayerChooser(parameter)
        return Editor(layers, layers.value)
    if parameter.type() == "field":
        fields = FieldChooser(parameter, earlier[parameter.parentLayerParameterName()].widget)
        return Editor(fields, lambda: fields.currentText().strip() or None)
    if name in ("MODEL", "BASE_MODEL"):
        models = ModelChooser(kind, name == "BASE_MODEL")
        return Editor(models, models.currentData)
    if parameter.type() == "enum":
        options = narrow(QComboBox())
        options.addItems(parameter.options())
        return Editor(options, options.currentIndex)
    if parameter.type() == "boolean":
        box = QCheckBox()
        return Editor(box, box.isChecked)
    if parameter.type() == "file":
        files = QgsFileWidget()
        files.setFilter(parameter.fileFilter())
        if parameter.behavior() == QgsProcessingParameterFile.Behavior.Folder:
            files.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        files.setFocusProxy(files.lineEdit())
        return Editor(files, lambda: files.filePath() or None)
    if parameter.type() == "number" and default is not None:
        number = _Number()
        number.setDecimals(0 if parameter.dataType() == QgsProcessingParameterNumber.Type.Integer else 4)
        number.setRange(0, 1e6)
        number.setSingleStep(0.01 if 0 < default < 1 else 1)
        number.setClearValue(default)
        number.setValue(default)
        return Editor(number, number.value)
    line = QLineEdit()
    if parameter.type() == "number":
        return Editor(line, lambda: line.text().strip().replace(",", ".") or None)
    return Editor(line, lambda: line.text().strip() or None)
