from __future__ import annotations

from ...common.progress import Progress
from .. import parameters, styles
from ..base import Algorithm, Inputs, Parameters


class OrographicSpeedup(Algorithm):
    """How much the hills speed the wind up or slow it down, in per cent of the undisturbed wind at the same height.

    There is one band for each direction, which is where the wind comes from, clockwise from true north. Switch between
    bands in the Orowind toolbar. Turn is clockwise, inclination upward, and turbulence intensity a fraction.

    The network has learned from CFD, and knows wakes. The linear model is faster, and holds on gentle slopes only.
    A roughness map sets the local roughness; the speedup from changes in roughness is not included.

    For neutral, fairly strong wind. Do not trust it in stable air or thermal winds, at cliffs or inside a canopy.
    """

    key = "orographicspeedup"
    title = "Predict orographic speedup"

    def parameters(self) -> Parameters:
        yield from parameters.terrain()
        yield parameters.height(100)
        yield from parameters.directions()
        yield from parameters.method("Linear model")
        yield from parameters.area()
        yield parameters.scheduler()
        yield parameters.raster_output("OUTPUT", "Speedup")
        yield parameters.raster_output("OUTPUT_TURN", "Turn")
        yield parameters.raster_output("OUTPUT_INCLINATION", "Inclination")
        yield parameters.raster_output("OUTPUT_TURBULENCE", "Turbulence intensity")

    def run_job(self, given: Inputs, progress: Progress) -> None:
        from ... import jobs

        at = f"at {given.number('HEIGHT'):g} m"
        jobs.orographic_speedup(
            given.terrain(),
            given.main_output(f"Speedup {at}", styles.SPEEDUP),
            height_m=given.number("HEIGHT"),
            directions_deg=given.directions(),
            method=given.choice("METHOD"),
            model=given.model("flow"),
            output_turn=given.output("OUTPUT_TURN", f"Turn {at}", styles.ANGLE),
            output_inclination=given.output("OUTPUT_INCLINATION", f"Inclination {at}", styles.ANGLE),
            output_turbulence=given.output("OUTPUT_TURBULENCE", f"Turbulence intensity {at}", styles.amount()),
            area=given.area(),
            scheduler=given.text("SCHEDULER"),
            progress=progress,
        )
