from __future__ import annotations

from qgis.core import QgsProcessingParameterPoint

from ...common.progress import Progress
from .. import features, parameters, styles
from ..base import Algorithm, Inputs, Parameters


class WindField(Algorithm):
    """One wind, through the hills and the changes of roughness, as maps of speed and direction with arrows.

    With a reference point, the wind is as measured there, and the result reproduces it. Without one, it is the
    undisturbed wind: as it would blow over flat ground with the roughness that lies where it enters the map.

    The direction is where the wind comes from, clockwise from true north. The 3D field is a NetCDF of u, v and w,
    which QGIS opens as a mesh. For neutral, fairly strong wind.
    """

    key = "windfield"
    title = "Predict wind field"

    def parameters(self) -> Parameters:
        yield from parameters.terrain()
        yield parameters.number("SPEED", "Wind speed (m/s)", required=True)
        yield parameters.number("DIRECTION", "Wind direction (from, degrees)", required=True)
        yield parameters.number("REFERENCE_HEIGHT", "Height of that wind (m)", 10)
        yield QgsProcessingParameterPoint("REFERENCE_POINT", "Where it was measured", optional=True)
        yield parameters.height(10)
        yield parameters.advanced(parameters.text("HEIGHTS", "Several heights instead (such as 10,50,100)"))
        yield from parameters.method("Linear model")
        yield parameters.roughness_model()
        yield from parameters.area()
        yield parameters.scheduler()
        yield from parameters.field_outputs()

    def run_job(self, given: Inputs, progress: Progress) -> None:
        from ... import jobs

        heights_m = given.numbers("HEIGHTS") or [given.number("HEIGHT")]
        at = f" at {heights_m[0]:g} m" if len(heights_m) == 1 else ""
        arrows = jobs.wind_field(
            given.terrain(),
            given.main_output(f"Wind speed{at}", styles.SPEED),
            given.number("SPEED"),
            given.number("DIRECTION"),
            reference_height_m=given.number("REFERENCE_HEIGHT"),
            reference_point=given.point("REFERENCE_POINT"),
            heights_m=heights_m,
            method=given.choice("METHOD"),
            model=given.model("flow"),
            roughness_model=given.model("roughness", "ROUGHNESS_MODEL"),
            output_direction=given.output("OUTPUT_DIRECTION", f"Wind direction{at}", styles.DIRECTION),
            output_field=given.mesh_output("OUTPUT_FIELD", "Wind field"),
            area=given.area(),
            scheduler=given.text("SCHEDULER"),
            progress=progress,
        )
        features.write_arrows(given, arrows, f"Wind arrows at {min(heights_m):g} m")
