"""Made-up ground, and short ways to run a job on it."""

import numpy as np
import rasterio.warp

from orowind import jobs
from orowind.tools.rasters import read, write


def hill(cells=81, cell_m=40, height_m=100, width_m=400, stretch=1.0):
    y, x = (np.mgrid[:cells, :cells] - (cells - 1) / 2) * cell_m
    return height_m * np.exp(-(x**2 + (y / stretch) ** 2) / (2 * width_m**2))


def speedup(dem, height_m=10, directions_deg=(270,), progress=None, terrain=None, **options):
    output = dem.with_name("speedup.tif")
    jobs.orographic_speedup(
        jobs.Terrain(dem, **terrain or {}),
        output,
        height_m=height_m,
        directions_deg=directions_deg,
        progress=progress or jobs.Progress(),
        **options,
    )
    return read(output)


def ridge_in(path, crs, transform, shape, lon, lat, scale=1.0):
    """The same slanting ridge on the ground around (lon, lat), however the grid lies. Also each cell's true place."""
    rows, columns = np.mgrid[: shape[0], : shape[1]]
    x, y = transform * (columns.ravel() + 0.5, rows.ravel() + 0.5)
    local = f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84"
    east, north = (np.reshape(along, shape) for along in rasterio.warp.transform(crs, local, x, y))
    heights = 90 * np.exp(-(((east + north) / 650) ** 2) - ((east - north) / 1300) ** 2)
    return write(path, heights * scale, crs=crs, transform=transform), east, north


def tab_text(shares, height_m=50):
    lines = ["A mast", f"0 0 {height_m}", f"{len(shares)} 1.0 0.0", " ".join(f"{100 * s:.4f}" for s in shares.sum(1))]
    bins = 1000 * shares / shares.sum(1, keepdims=True)
    return (
        "\n".join([*lines, *(f"{i + 1}.0 " + " ".join(f"{v:.4f}" for v in row) for i, row in enumerate(bins.T))]) + "\n"
    )


def westerly_shares():
    shares = np.outer(
        1.2 + np.cos(np.radians(np.arange(0, 360, 30) - 270)), -np.diff(np.exp(-((np.arange(31) / 8) ** 2)))
    )
    return shares / shares.sum()
