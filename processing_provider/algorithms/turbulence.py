from __future__ import annotations

from ...common.progress import Progress
from .. import parameters, styles
from ..base import Algorithm, Inputs, Parameters
from ..features import PointLayer


class Turbulence(Algorithm):
    """Along-wind turbulence intensity, as a fraction, at each point and for each of up to 360 directions.

    The networks see the terrain and the land or sea for 10 km upwind. Beside their mean (ti) stand their
    disagreement (ti_spread) and the value of Eurocode EN 1991-1-4 (ti_eurocode), which knows roughness but no hills.
    Set the sea level or give a roughness map, so that the sea is known. The map shows each point's highest value.

    The bundled model has learned from CFD, not from masts. It is for neutral, strong wind, and is no design value.
    """

    key = "turbulence"
    title = "Turbulence intensity at points"
    section = "stations"

    def parameters(self) -> Parameters:
        yield parameters.points("POINTS", "Points")
        yield from parameters.terrain()
        yield from parameters.heights_of("POINTS")
        yield from parameters.directions()
        yield from parameters.method("Eurocode")
        yield parameters.points_output("OUTPUT", "Turbulence intensity")
        yield parameters.report_output()

    def run_job(self, given: Inputs, progress: Progress) -> None:
        from ... import jobs

        points = PointLayer(given, "POINTS")
        records = jobs.turbulence_intensity(
            given.terrain(),
            points.sites(),
            height_m=given.number("HEIGHT"),
            height_field=given.text("HEIGHT_FIELD"),
            directions_deg=given.directions(),
            method=given.choice("METHOD"),
            model=given.model("turbulence"),
            output_report=given.file_output("OUTPUT_REPORT"),
            progress=progress,
        )
        points.write("OUTPUT", "Turbulence intensity", styles.Labelled("ti", 2), records)
