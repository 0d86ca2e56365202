"""Predictions, straight onto the canvas."""

from __future__ import annotations

from ...processing_provider.translation import tr
from .compass import Compass
from .form import Form
from .job_tab import JobTab, onto_the_canvas

_KINDS = {
    "orographicspeedup": "flow",
    "windfield": "flow",
    "roughnessspeedup": "roughness",
    "superresolve": "superresolution",
    "gustfactor": "gust",
    "turbulence": "turbulence",
}
_FOR_THE_TOOLBOX = ("DIRECTION", "DIRECTIONS", "SECTORS", "EXTENT", "SCHEDULER", "REFERENCE_POINT")
_FOLDED = ("METHOD", "Z0", "REFERENCE_HEIGHT", "SPEED_FIELD", "DIRECTION_FIELD", "HEIGHT_FIELD", "GUST_DURATION")


class PredictTab(JobTab):
    def __init__(self) -> None:
        titles = (
            tr("Speedup over hills"),
            tr("Wind field"),
            tr("Speedup from roughness"),
            tr("Super-resolved forecast"),
            tr("Gusts at stations"),
            tr("Turbulence at points"),
        )
        super().__init__(dict(zip(_KINDS, titles)), tr("Run"))

    def make_form(self, key: str) -> Form:
        form = Form(key, _KINDS[key], _FOR_THE_TOOLBOX, (*_FOLDED, *["WIND"] * (key == "gustfactor")))
        if key != "superresolve":
            form.add_row(tr("The wind comes from (clockwise from true north)"), Compass(offers_all=key != "windfield"))
        if key == "windfield":
            form.editors["SPEED"].widget.setText("10")
        return form

    def start(self) -> None:
        values = {**self.form.values(), "OUTPUT": onto_the_canvas()}
        if self.form.algorithm.parameterDefinition("OUTPUT_ARROWS"):
            values["OUTPUT_ARROWS"] = onto_the_canvas()
        if self.job.currentData() == "superresolve":
            values["OUTPUT_FIELD"] = "TEMPORARY_OUTPUT"
        elif (degrees := self.form.findChild(Compass).direction_deg()) is not None:
            values["DIRECTION" if self.job.currentData() == "windfield" else "DIRECTIONS"] = str(degrees)
        self.runner.start(self.form, values)
