"""The offer to install PyTorch into the user's profile."""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..common import dependencies, installer
from ..common.errors import OrowindError
from ..common.progress import Progress
from ..processing_provider import library
from ..processing_provider.translation import tr


class _Installation(QgsTask):
    def __init__(self, index_url: str) -> None:
        super().__init__(tr("Installing PyTorch"))
        self._index_url, self._folder, self.problem = index_url, library.packages(), ""

    def run(self) -> bool:
        try:
            installer.install("torch", self._folder, self._index_url, Progress(is_cancelled=self.isCanceled))
        except (OrowindError, OSError) as error:
            self.problem = str(error)
        return not self.problem


class TorchDialog(QDialog):
    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Install PyTorch"))
        about = tr(
            "Orowind can download PyTorch with pip into {0}. Nothing else is changed. To do it yourself instead, {1}."
        )
        self._words, self._index, self._bar = (
            QLabel(about.format(library.packages(), dependencies.remedy("torch"))),
            QLineEdit(),
            QProgressBar(),
        )
        size = tr(
            "On Linux the usual build is several gigabytes. For the small CPU build, "
            "paste the index address that pytorch.org gives:"
        )
        hint = QLabel(size if sys.platform == "linux" else tr("Package index, if not the usual one:"))
        hint.setBuddy(self._index)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.install_button = buttons.addButton(tr("&Install"), QDialogButtonBox.ButtonRole.ActionRole)
        self.install_button.clicked.connect(self._install)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self._words, hint, self._index, self._bar, buttons):
            layout.addWidget(widget)
        for label in (self._words, hint):
            label.setWordWrap(True)
            label.setTextFormat(Qt.TextFormat.PlainText)
        self._bar.setRange(0, 0)
        self._bar.hide()
        self._task: Any = None

    def reject(self) -> None:
        if self._task is not None:
            self._task.cancel()
        super().reject()

    def _install(self) -> None:
        self._task = _Installation(self._index.text().strip())
        self._task.taskCompleted.connect(self._ended)
        self._task.taskTerminated.connect(self._ended)
        self.install_button.setEnabled(False)
        self._bar.show()
        QgsApplication.taskManager().addTask(self._task)

    def _ended(self) -> None:
        problem, self._task = self._task.problem, None
        self._words.setText(problem or tr("PyTorch is installed. Restart QGIS to use it."))
        self.install_button.setEnabled(bool(problem))
        self._bar.hide()


class TorchNotice(QPushButton):
    """Shown only while PyTorch is absent."""

    def __init__(self) -> None:
        super().__init__(tr("The networks need PyTorch: install it…"))
        self.clicked.connect(lambda: TorchDialog(self).show())
        if dependencies.is_present("torch"):
            self.hide()
