from __future__ import annotations

from qgis.core import QgsProcessingParameterEnum

from ...common.progress import Progress
from .. import parameters, styles
from ..base import Algorithm, Inputs, Parameters

_SCHEMES = {
    "CORINE (index 1 to 44, or three-digit codes)": "corine",
    "ESA WorldCover": "worldcover",
    "ESA CCI": "cci",
    "Copernicus CGLS": "cgls",
    "NLCD": "nlcd",
    "Own table": None,
}


class RoughnessFromLandcover(Algorithm):
    """Turns land-cover classes into roughness lengths in metres, as the other algorithms want them.

    Without a scheme, the one that knows all of the layer's classes is used. Your own table, with columns 'class' and
    'z0', stands alone or overrides single classes of a scheme. Unknown classes are listed, and left as nodata.

    A larger cell size averages the roughness in log space.
    """

    key = "roughnessfromlandcover"
    title = "Roughness from land cover"
    section = "terrain"

    def parameters(self) -> Parameters:
        yield parameters.raster("LANDCOVER", "Land cover", required=True)
        yield QgsProcessingParameterEnum("SCHEME", "Scheme", list(_SCHEMES), optional=True)
        yield parameters.file("TABLE", "Own table", "Tables (*.csv *.txt *.xlsx *.json);;")
        yield from parameters.area()
        yield parameters.raster_output("OUTPUT", "Roughness length")

    def run_job(self, given: Inputs, progress: Progress) -> None:
        from ... import jobs

        jobs.roughness_from_landcover(
            given.layer("LANDCOVER") or "",
            given.main_output("Roughness length", styles.amount(" m")),
            scheme=list(_SCHEMES.values())[given.choice("SCHEME")] if given.has("SCHEME") else None,
            table=given.file("TABLE"),
            area=given.area("LANDCOVER"),
            progress=progress,
        )
