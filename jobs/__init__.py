"""The Python API: one function a job, files in and files out, without QGIS."""

from ..common.progress import Progress
from ..geodata.grid import Point
from ..geodata.raster import Layer
from ..geodata.terrain import Terrain
from ..geodata.tiles import Area
from .methods import Method
from .orography import orographic_speedup
from .simulation import simulate
from .field import wind_field
from .landcover import roughness_from_landcover
from .points import Site
from .resource import resource_grid
from .rix import ruggedness
from .roughness import roughness_speedup
from .wasp_map import import_wasp_map
