"""A form for an algorithm, built from its parameters."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import QgsApplication, QgsProcessingParameterDefinition
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QFrame, QLabel, QScrollArea, QVBoxLayout, QWidget

from ...processing_provider.translation import tr
from .editors import Editor, ModelChooser, editor_for


def plain_label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class Form(QScrollArea):
    def __init__(self, key: str, kind: str, left_out: Collection[str] = (), folded: Collection[str] = ()) -> None:
        """`kind` is that of the model. `folded` parameters join the advanced ones."""
        super().__init__()
        self.algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"orowind:{key}")
        self.editors: dict[str, Editor] = {}
        body, advanced = QWidget(), QgsCollapsibleGroupBoxBasic(tr("Advanced"))
        self._usual, self._rare = QFormLayout(), QFormLayout(advanced)
        layout = QVBoxLayout(body)
        layout.addLayout(self._usual)
        layout.addWidget(advanced)
        layout.addStretch()
        self.setWidget(body)
        for parameter in self.algorithm.parameterDefinitions():
            name = parameter.name()
            if not parameter.isDestination() and name not in left_out:
                self.editors[name] = editor_for(parameter, kind, self.editors)
                self.editors[name].widget.setObjectName(name)
                is_rare = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced and name != "MODEL"
                self.add_row(
                    parameter.description(),
                    self.editors[name].widget,
                    parameter.help(),
                    self._rare if is_rare or name in folded else None,
                )
        advanced.setCollapsed(True)
        advanced.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._unfold = advanced.findChild(QWidget, "collapseButton")
        self._unfold.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._unfold.setAccessibleName(tr("Advanced"))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def add_row(self, title: str, widget: QWidget, explanation: str = "", rows: QFormLayout | None = None) -> None:
        rows, label = self._usual if rows is None else rows, plain_label(title)
        label.setBuddy(widget)
        (widget.focusProxy() or widget).setAccessibleName(title)
        widget.setToolTip(explanation)
        rows.setVerticalSpacing(3)
        rows.addRow(label)
        rows.addRow(widget)

    def values(self) -> dict[str, Any]:
        return {name: value for name, editor in self.editors.items() if (value := editor.value()) is not None}

    def unchosen_field(self) -> str:
        """A sentence, if a field that is needed has not been chosen."""
        for name, editor in self.editors.items():
            parameter = self.algorithm.parameterDefinition(name)
            is_needed = parameter.type() == "field" and parameter.defaultValue()
            if is_needed and editor.value() is None and (name != "DIRECTION_FIELD" or "WIND" not in self.values()):
                return tr("'{0}' is empty: choose one of the table's fields.").format(parameter.description())
        return ""

    def in_tab_order(self) -> list[QWidget]:
        """As they lie on the screen: the usual rows, then the advanced ones."""
        rows = [layout.itemAt(at).widget() for layout in (self._usual, self._rare) for at in range(layout.count())]
        rows.insert(self._usual.count(), self._unfold)
        parts = (part for row in rows for part in (row, *row.findChildren(QWidget)))
        return [
            part
            for part in parts
            if part.focusPolicy() & Qt.FocusPolicy.TabFocus and not part.focusProxy() and part.window() is self.window()
        ]

    def refresh_models(self) -> None:
        for chooser in self.findChildren(ModelChooser):
            chooser.refresh()
