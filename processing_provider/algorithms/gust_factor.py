from __future__ import annotations

from ...common.progress import Progress
from .. import parameters, styles
from ..base import Algorithm, Inputs, Parameters
from ..features import PointLayer


class GustFactor(Algorithm):
    """How much stronger than the 10-minute mean wind its peak gust is at each station, and the gust speed.

    Four records in five lie between the 10th and the 90th percentile. Give each station's own speed and direction as
    fields, or one speed for a list of directions, or a forecast or reanalysis file for every station and time. The
    speed is the mean at the station itself: it is not adjusted for the terrain.

    The DEM should reach 10 km upwind. Set the sea level or give a roughness map, so that the sea is known. A station
    that cannot be computed keeps its row, and its note says why. The map shows each station's strongest gust.

    For neutral, strong wind. It knows nothing of thunderstorm gusts or mountain waves, nor of buildings and trees.
    """

    key = "gustfactor"
    title = "Gust factor at stations"
    section = "stations"

    def parameters(self) -> Parameters:
        yield parameters.points("STATIONS", "Stations")
        yield from parameters.terrain()
        yield parameters.field("SPEED_FIELD", "Field of mean speed", "STATIONS")
        yield parameters.number("SPEED", "Otherwise, mean speed (m/s)", 15)
        yield parameters.field("DIRECTION_FIELD", "Field of direction (degrees, or such as NNE)", "STATIONS")
        yield from parameters.directions()
        yield from parameters.heights_of("STATIONS")
        yield parameters.gust_duration()
        yield from parameters.weather(required=False)
        yield parameters.advanced(parameters.times())
        yield parameters.speed_unit("Unit of the speed field or the wind file")
        yield from parameters.method("Peak factor and surface layer")
        yield parameters.points_output("OUTPUT", "Gust factors")
        yield parameters.report_output()

    def run_job(self, given: Inputs, progress: Progress) -> None:
        from ... import jobs

        stations = PointLayer(given, "STATIONS")
        records = jobs.gust_factor(
            given.terrain(),
            stations.sites(),
            speed_ms=given.number("SPEED"),
            speed_field=given.text("SPEED_FIELD"),
            speed_unit=given.speed_unit(),
            directions_deg=given.directions(),
            direction_field=given.text("DIRECTION_FIELD"),
            height_m=given.number("HEIGHT"),
            height_field=given.text("HEIGHT_FIELD"),
            gust_duration_s=given.number("GUST_DURATION"),
            wind=given.file("WIND"),
            wind_second=given.file("WIND_SECOND"),
            times=given.text("TIMES"),
            hints=given.hints(),
            method=given.choice("METHOD"),
            model=given.model("gust"),
            output_report=given.file_output("OUTPUT_REPORT"),
            progress=progress,
        )
        stations.write("OUTPUT", "Gust factor", styles.Labelled("gust_factor", 2), records)
