"""A weather model's grid. Whatever its projection, all that is asked of it is where a fractional index lies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...common import resample
from ...common.arrays import Array
from ...common.wind import signed_angle
from ..grid import LONLAT, Grid, describe_lonlat, local_metres, reproject

Mapping = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Lattice:
    shape: tuple[int, int]
    lonlat: Mapping
    """Of (rows, columns), which may lie beyond the grid."""
    wraps: bool = False
    """Whether its columns go right round the Earth."""

    @classmethod
    def of_axes(cls, y: Array, x: Array, to_lonlat: Mapping | None = None) -> Lattice:
        """Without `to_lonlat`, x and y are longitude and latitude."""
        x = x if to_lonlat else np.degrees(np.unwrap(np.radians(x)))

        def lonlat(rows: Array, columns: Array) -> tuple[Array, Array]:
            place = _along(x, columns), _along(y, rows)
            return to_lonlat(*place) if to_lonlat else place

        wraps = not to_lonlat and len(x) > 2 and abs(abs(x[1] - x[0]) * len(x) - 360) < 0.1
        return cls((len(y), len(x)), lonlat, wraps)

    @classmethod
    def of_grid(cls, grid: Grid, is_lonlat: bool) -> Lattice:
        if is_lonlat and not grid.transform[2]:
            return cls.of_axes(grid.to_map(np.arange(grid.shape[0]), 0)[1], grid.to_map(0, np.arange(grid.shape[1]))[0])
        return cls(grid.shape, grid.to_lonlat)

    @classmethod
    def of_coordinates(cls, lon: Array, lat: Array) -> Lattice:
        lon, lat = np.radians(lon), np.radians(lat)
        vectors = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        vectors = np.pad(vectors, ((0, 0), (2, 2), (2, 2)), mode="reflect", reflect_type="odd")

        def lonlat(rows: Array, columns: Array) -> tuple[Array, Array]:
            x, y, z = resample.at_points(vectors, rows + 2, columns + 2, cubic=False)
            return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))

        return cls((lon.shape[0], lon.shape[1]), lonlat)

    def locate(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """Fractional (rows, columns) of neighbouring places, by Newton's method. NaN where there is none."""
        samples = self._samples(40)
        near_lon, near_lat = self.lonlat(*samples)
        middle_lon, middle_lat = lon.flat[lon.size // 2], lat.flat[lat.size // 2]
        apart = np.hypot(signed_angle(near_lon - middle_lon) * np.cos(np.radians(middle_lat)), near_lat - middle_lat)
        rows, columns = (np.full(lon.shape, along.flat[np.nanargmin(apart)]) for along in samples)
        with np.errstate(all="ignore"):
            for _ in range(12):
                miss = np.array(local_metres(*self.lonlat(rows, columns), lon, lat))
                down = (np.array(local_metres(*self.lonlat(rows + 0.01, columns), lon, lat)) - miss) / 0.01
                right = (np.array(local_metres(*self.lonlat(rows, columns + 0.01), lon, lat)) - miss) / 0.01
                area = down[0] * right[1] - down[1] * right[0]
                steps = (
                    np.array([miss[0] * right[1] - miss[1] * right[0], down[0] * miss[1] - down[1] * miss[0]]) / area
                )
                rows, columns = np.array([rows, columns]) - np.nan_to_num(steps).clip(-100, 100)
                if np.abs(steps).max() < 1e-4:
                    break
        found = (np.abs(steps).max(0) < 0.01) & (np.abs(self.lonlat(rows, columns)[1] - lat) < 0.1)
        return np.where(found, rows, np.nan), np.where(found, columns, np.nan)

    def x_axis_rad(self, rows: Array, columns: Array) -> Array:
        """The angle from true east, anticlockwise, to the direction in which columns rise."""
        here = self.lonlat(rows, columns)
        ahead, behind = (np.array(local_metres(*self.lonlat(rows, columns + step), *here)) for step in (0.5, -0.5))
        return np.arctan2(ahead[1] - behind[1], ahead[0] - behind[0])

    def describe_extent(self) -> str:
        return describe_lonlat(*self.lonlat(*self._samples(9)))

    def _samples(self, count: int) -> tuple[Array, Array]:
        rows, columns = np.meshgrid(*(np.linspace(0, size - 1, count) for size in self.shape), indexing="ij")
        return rows, columns


def projected(crs: str) -> Mapping:
    return lambda x, y: reproject(x, y, crs, LONLAT)


def rotated_pole(pole_lon_deg: float, pole_lat_deg: float, grid_lon_deg: float = 0.0) -> Mapping:
    sine, cosine = np.sin(np.radians(pole_lat_deg)), np.cos(np.radians(pole_lat_deg))

    def to_lonlat(lon: Array, lat: Array) -> tuple[Array, Array]:
        lon, lat = np.radians(lon - grid_lon_deg), np.radians(lat)
        x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        true_lon = pole_lon_deg + 180 + np.degrees(np.arctan2(y, sine * x - cosine * z))
        return true_lon, np.degrees(np.arcsin(np.clip(cosine * x + sine * z, -1, 1)))

    return to_lonlat


def _along(axis: Array, places: Array) -> Array:
    below = np.clip(np.floor(places).astype(int), 0, len(axis) - 2)
    return axis[below] + (places - below) * (axis[below + 1] - axis[below])
