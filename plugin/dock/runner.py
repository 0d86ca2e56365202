"""Runs one algorithm at a time as a background task, with its button, progress and messages."""

from __future__ import annotations

import time
from typing import Any

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingUtils, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QGridLayout, QPlainTextEdit, QProgressBar, QPushButton, QWidget

from ...processing_provider.base import TrainingFeedback
from ...processing_provider.translation import tr
from .form import Form, plain_label


class _Feedback(TrainingFeedback):
    said = pyqtSignal(str)

    def reportError(self, error: str, fatalError: bool = False) -> None:  # noqa: N803
        self.said.emit(error)

    def pushWarning(self, warning: str) -> None:
        self.said.emit(warning)


class Runner(QWidget):
    finished = pyqtSignal(bool, dict)
    epochFinished = pyqtSignal(object)  # noqa: N815

    def __init__(self, verb: str) -> None:
        super().__init__()
        self.start_button, self.cancel_button = QPushButton(verb), QPushButton(tr("Cancel"))
        self.bar, self.time_left, self.messages = QProgressBar(), plain_label(), QPlainTextEdit()
        self.messages.setReadOnly(True)
        self.messages.setTabChangesFocus(True)
        self.messages.setAccessibleName(tr("Messages"))
        self.messages.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self.messages.hide()
        layout = QGridLayout(self)
        layout.addWidget(self.messages, 0, 0, 1, 2)
        for index, widget in enumerate((self.bar, self.time_left, self.start_button, self.cancel_button)):
            layout.addWidget(widget, 1 + index // 2, index % 2)
        self.cancel_button.clicked.connect(self.cancel)
        self._running: tuple[Any, QgsProcessingContext, _Feedback] | None = None
        self._show_state()

    @property
    def is_running(self) -> bool:
        return self._running is not None

    @pyqtSlot(str)
    def say(self, sentence: str) -> None:
        self.messages.appendPlainText(sentence.strip())
        self.messages.show()

    def start(self, form: Form, values: dict[str, Any]) -> bool:
        """Unless there is a mistake, which is then shown."""
        context, feedback = QgsProcessingContext(), _Feedback()
        context.setProject(QgsProject.instance())
        self.messages.clear()
        self.messages.hide()
        if mistake := form.algorithm.checkParameterValues(values, context)[1] or form.unchosen_field():
            self.say(mistake)
            return False
        feedback.said.connect(self.say)
        feedback.progressChanged.connect(self._advance)
        feedback.epochFinished.connect(self._count_down)
        task = QgsProcessingAlgRunnerTask(form.algorithm, values, context, feedback)
        task.executed.connect(self._finish)
        self._running = (task, context, feedback)  # the task owns neither of the other two
        self._show_state()
        QgsApplication.taskManager().addTask(task)
        return True

    def cancel(self) -> None:
        if self._running and not sip.isdeleted(self._running[0]):
            self._running[0].cancel()
            self.time_left.setText(tr("Stopping…"))

    def stop(self) -> None:
        self.cancel()
        while self._running and not sip.isdeleted(self._running[0]):
            QgsApplication.processEvents()
            time.sleep(0.02)

    @pyqtSlot(float)
    def _advance(self, per_cent: float) -> None:
        self.bar.setValue(round(per_cent))

    @pyqtSlot(object)
    def _count_down(self, epoch: Any) -> None:
        minutes, seconds = divmod(round(epoch.seconds_left), 60)
        self.time_left.setText(tr("{0}:{1:02d} left").format(minutes, seconds))
        self.epochFinished.emit(epoch)

    def _finish(self, succeeded: bool, results: dict[str, Any]) -> None:
        running, self._running = self._running, None
        if succeeded and running:
            _load_layers(*running[1:])
        self._show_state()
        self.finished.emit(succeeded, results)

    def _show_state(self) -> None:
        self.start_button.setEnabled(not self.is_running)
        self.cancel_button.setEnabled(self.is_running)
        self.bar.setValue(0)
        self.time_left.clear()
        for widget in (self.bar, self.time_left):
            widget.setVisible(self.is_running)


def _load_layers(context: QgsProcessingContext, feedback: _Feedback) -> None:
    """Points last, so that they lie on top."""
    wanted = context.layersToLoadOnCompletion().items()
    for source, details in sorted(wanted, key=lambda item: not item[0].endswith(".tif")):
        if layer := QgsProcessingUtils.mapLayerFromString(source, context, True, details.layerTypeHint):
            layer.setName(details.name)
            project = QgsProject.instance()
            project.addMapLayer(context.temporaryLayerStore().takeMapLayer(layer) or layer, False)
            project.layerTreeRoot().insertLayer(0, layer)
            if details.postProcessor():
                details.postProcessor().postProcessLayer(layer, context, feedback)
