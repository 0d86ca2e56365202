from __future__ import annotations

from ...common.progress import Progress
from .. import features, parameters, styles
from ..base import Algorithm, Inputs, Parameters


class Superresolve(Algorithm):
    """A forecast or reanalysis, just as you downloaded it, at the scale of the DEM: for each time and height.

    It reads CF NetCDF, GRIB2, raw WRF and plain rasters, with u and v or with speed and direction. A pattern such as
    hrrr_*.grib2 gives several files. The second file may hold the other component, or the forecast model's orography.
    The log says what was found and what was assumed: read it.

    The result stays true to the forecast, and adds the detail of terrain that the forecast's model did not have.
    Switch between its times and heights in the Orowind toolbar, or animate the 3D field with the Temporal Controller.

    The added detail is that of neutral flow. It holds no thermal winds, stable layers or changes of roughness.
    """

    key = "superresolve"
    title = "Super-resolve wind field"

    def parameters(self) -> Parameters:
        yield from parameters.terrain()
        yield from parameters.weather(required=True)
        yield parameters.times()
        yield parameters.text("HEIGHTS", "Heights above ground (such as 10,100; by default the file's)")
        yield from parameters.method("Interpolation")
        yield parameters.flow_model()
        yield parameters.speed_unit()
        yield from parameters.area()
        yield parameters.scheduler()
        yield from parameters.field_outputs(mesh_by_default=True)

    def run_job(self, given: Inputs, progress: Progress) -> None:
        from ... import jobs

        arrows = jobs.superresolve(
            given.terrain(),
            given.file("WIND") or "",
            given.main_output("Wind speed", styles.SPEED),
            wind_second=given.file("WIND_SECOND"),
            times=given.text("TIMES"),
            heights_m=given.numbers("HEIGHTS"),
            hints=given.hints(),
            method=given.choice("METHOD"),
            model=given.model("superresolution"),
            flow_model=given.model("flow", "FLOW_MODEL"),
            output_direction=given.output("OUTPUT_DIRECTION", "Wind direction", styles.DIRECTION),
            output_field=given.mesh_output("OUTPUT_FIELD", "Wind field"),
            area=given.area(),
            scheduler=given.text("SCHEDULER"),
            progress=progress,
        )
        features.write_arrows(given, arrows, "Wind arrows")
