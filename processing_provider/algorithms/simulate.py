from __future__ import annotations

from qgis.core import QgsProcessingParameterFolderDestination

from ...common.progress import Progress
from .. import parameters
from ..base import Algorithm, Inputs, Parameters


class Simulate(Algorithm):
    """Solves neutral RANS flow with OpenFOAM over random tiles of your DEM, or of synthetic terrain if you give none.

    The folder of cases trains the flow and super-resolution models. A case takes about a minute, and each core solves
    one at a time. The same seed gives the same cases, and a run that was stopped goes on where it left off.

    Unless you fix them, each case draws a cell size from 25 to 100 m and a roughness length from 0.0002 to 1 m.

    Needs OpenFOAM v1912: on Debian or Ubuntu, 'sudo apt install openfoam'.
    """

    key = "simulate"
    title = "Simulate training cases (OpenFOAM)"
    section = "training"

    def parameters(self) -> Parameters:
        yield parameters.raster("ELEVATION", "Elevation")
        yield parameters.integer("COUNT", "Number of cases", 10)
        yield parameters.integer("SEED", "Seed", 0)
        yield parameters.number("Z0", "Roughness length (m)")
        yield from parameters.reading_of_heights()
        yield from parameters.area("Cell size of the cases (m)")
        yield parameters.advanced(parameters.integer("TILE_CELLS", "Cells along a tile's side", 96))
        yield parameters.advanced(parameters.switch("VARYING_ROUGHNESS", "Add random patches of roughness"))
        yield parameters.advanced(parameters.integer("WORKERS", "Cases at a time (by default one a core)"))
        yield parameters.scheduler()
        yield QgsProcessingParameterFolderDestination("OUTPUT", "Folder of cases")

    def run_job(self, given: Inputs, progress: Progress) -> None:
        from ... import jobs

        jobs.simulate(
            str(given.file_output("OUTPUT")),
            given.integer("COUNT"),
            seed=given.integer("SEED"),
            terrain=given.terrain() if given.has("ELEVATION") else None,
            area=given.area(),
            z0_m=given.optional_number("Z0"),
            tile_cells=given.integer("TILE_CELLS"),
            varying_roughness=given.switch("VARYING_ROUGHNESS"),
            workers=given.optional_integer("WORKERS"),
            scheduler=given.text("SCHEDULER"),
            progress=progress,
        )
