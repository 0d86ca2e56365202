"""Small helpers for the scripts and tests. They use rasterio, and so do not depend on the plugin's own reader."""

from __future__ import annotations

import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from scipy import ndimage

from ..common.arrays import Array

ROOT = Path(__file__).resolve().parents[1]
UTM, CENTRE = "EPSG:32632", (500_000, 5_500_000)


def write(path: Path, values: Array, cell_m: float = 40.0, **profile: Any) -> Path:
    """By default centred on UTM 32's meridian, where grid north is true north."""
    rows, columns = values.shape
    transform = rasterio.Affine(cell_m, 0, CENTRE[0] - cell_m * columns / 2, 0, -cell_m, CENTRE[1] + cell_m * rows / 2)
    profile = {"driver": "GTiff", "crs": UTM, "transform": transform, "dtype": "float32", **profile}
    with rasterio.open(path, "w", width=columns, height=rows, count=1, **profile) as raster:
        raster.write(values.astype(profile["dtype"]), 1)
    return path


def read(path: Path | str) -> Array:
    with rasterio.open(path) as raster:
        return raster.read(masked=True).astype(float).filled(np.nan)


def sample(path: Path | str, x: Any, y: Any, order: int = 1) -> Array:
    """By default bilinear, on (band, point)."""
    with rasterio.open(path) as raster:
        columns, rows = ~raster.transform * (np.asarray(x, float), np.asarray(y, float))
    return np.array(
        [ndimage.map_coordinates(band, [rows - 0.5, columns - 0.5], order=order, mode="nearest") for band in read(path)]
    )


def nodes(path: Path) -> tuple[Array, Array, Array]:
    """The values on (band, point), x and y of the cells that are valid in every band."""
    values = read(path)
    rows, columns = np.nonzero(np.isfinite(values).all(0))
    with rasterio.open(path) as raster:
        x, y = raster.transform * (columns + 0.5, rows + 0.5)
    return values[:, rows, columns], x, y


def command(algorithm: str, **parameters: Any) -> list[str]:
    return [
        str(ROOT / "tools/qgis_process"),
        "run",
        f"orowind:{algorithm}",
        *(f"--{k}={v}" for k, v in parameters.items()),
    ]


def qgis_process(algorithm: str, **parameters: Any) -> str:
    finished = subprocess.run(command(algorithm, **parameters), capture_output=True, text=True)
    if finished.returncode:
        raise RuntimeError(f"{algorithm} failed:\n{finished.stdout}\n{finished.stderr}")
    return finished.stdout
