"""The Python API: one function a job, files in and files out, without QGIS."""

from ..common.errors import OrowindError
from ..common.progress import Progress
from ..geodata.grid import Point
from ..geodata.raster import Layer
from ..geodata.terrain import Terrain
from ..geodata.tiles import Area
from .climates import read_climate
from .field import wind_field
from .landcover import roughness_from_landcover
from .methods import Method
from .orography import orographic_speedup
from .points import Site
from .resource import resource_grid
from .rix import ruggedness
from .roughness import roughness_speedup
from .simulation import simulate
from .superresolution import superresolve
from ..geodata.weather.series import Hints
from .wasp_map import import_wasp_map

__all__ = [
    "Area",
    "Hints", "Layer",
    "Method",
    "OrowindError",
    "Point",
    "Progress",
    "Site",
    "Terrain",
    "import_wasp_map",
    "orographic_speedup",
    "read_climate",
    "resource_grid",
    "roughness_from_landcover",
    "roughness_speedup",
    "ruggedness",
    "simulate", "superresolve",
    "wind_field",
]
