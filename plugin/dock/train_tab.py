"""Training, with its progress in view. New models go to the user's library."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal

from ...processing_provider import library
from ...processing_provider.translation import tr
from .form import Form
from .job_tab import JobTab, onto_the_canvas
from .loss_plot import LossPlot


class TrainTab(JobTab):
    modelsChanged = pyqtSignal(object)  # noqa: N815

    def __init__(self) -> None:
        jobs = {
            "traingust": tr("Gust model, from station records"),
            "trainturbulence": tr("Turbulence model, from mast records"),
            "trainflow": tr("Flow model, from CFD or WAsP"),
            "trainroughness": tr("Roughness model, from maps"),
            "trainsuperresolution": tr("Super-resolution model, from fine fields"),
        }
        super().__init__(jobs, tr("Start training"))
        self.plot, self._output = LossPlot(), Path()
        self.plot.hide()
        self.rows.insertWidget(2, self.plot)
        self.runner.epochFinished.connect(self.plot.add)
        self.runner.finished.connect(self._conclude)

    def make_form(self, key: str) -> Form:
        folded = ["ARCHITECTURE", "Z0", *["WIND"] * (key == "traingust")]
        return Form(key, key.removeprefix("train"), folded=folded)

    def start(self) -> None:
        values = self.form.values()
        self._output = library.new_path(values.get("NAME") or f"my {self.job.currentData().removeprefix('train')}")
        values |= {"OUTPUT": str(self._output), "OUTPUT_REPORT": str(library.report_of(self._output))}
        if self.form.algorithm.parameterDefinition("OUTPUT_STATIONS"):
            values["OUTPUT_STATIONS"] = onto_the_canvas()
        if self.runner.start(self.form, values):
            self.plot.clear()
            self.plot.show()

    def _conclude(self, succeeded: bool, results: dict[str, Any]) -> None:
        if not self._output.exists():
            self.plot.hide()
            self.runner.say(tr("No model was saved."))
            return
        if succeeded:
            errors = (results[f"{name}_ERROR"] for name in ("HELD_OUT", "STARTING", "BASELINE"))
            self.runner.say(
                tr("The held-out error is {0:.3g}. It started at {1:.3g}, and the baseline's is {2:.3g}.").format(
                    *errors
                )
            )
        self.runner.say(tr("'{0}' is under Models, with its report.").format(self._output.stem))
        self.modelsChanged.emit(self._output)
