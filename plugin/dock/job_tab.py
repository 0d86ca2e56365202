"""A tab with a choice of jobs, a form for each, and a runner."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtWidgets import QComboBox, QStackedWidget, QVBoxLayout, QWidget

from ...processing_provider.translation import tr
from .editors import narrow
from .form import Form
from .runner import Runner


def onto_the_canvas() -> Any:
    return QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())


class JobTab(QWidget):
    def __init__(self, jobs: Mapping[str, str], verb: str) -> None:
        """`jobs` are algorithm ids with their titles."""
        super().__init__()
        self.job, self._stack, self.runner = narrow(QComboBox()), QStackedWidget(), Runner(verb)
        self.job.setAccessibleName(tr("Job"))
        self._forms: dict[str, Form] = {}
        for key, title in jobs.items():
            self.job.addItem(title, key)
        self.rows = QVBoxLayout(self)
        self.rows.setContentsMargins(2, 6, 2, 0)
        self.rows.addWidget(self.job)
        self.rows.addWidget(self._stack, 1)
        self.rows.addWidget(self.runner)
        self.job.currentIndexChanged.connect(self._show_form)
        self.runner.start_button.clicked.connect(self.start)
        self._show_form()

    @property
    def form(self) -> Form:
        return self._forms[self.job.currentData()]

    def make_form(self, key: str) -> Form:
        raise NotImplementedError

    def start(self) -> None:
        raise NotImplementedError

    def _show_form(self) -> None:
        if (key := self.job.currentData()) not in self._forms:
            self._forms[key] = self.make_form(key)
            self._stack.addWidget(self.form)
            order = [
                self.job,
                *self.form.in_tab_order(),
                self.runner.messages,
                self.runner.start_button,
                self.runner.cancel_button,
            ]
            for before, after in zip(order, order[1:]):
                self.setTabOrder(before, after)
        self.form.refresh_models()
        self._stack.setCurrentWidget(self.form)
