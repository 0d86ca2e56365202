"""Made-up ground, and short ways to run a job on it."""

import numpy as np
import rasterio.warp

from orowind import jobs
from orowind.tools.rasters import CENTRE, read, write
from orowind.tools.weather_files import HOURS, write_netcdf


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


def site_at(east_m, **attributes):
    return jobs.Site(jobs.Point(CENTRE[0] + east_m, CENTRE[1]), "", attributes)


def write_reanalysis(path, speed_ms, lapse_k_per_m):
    """Like CARRA's height levels: an hourly westerly of this speed at 15 m, in air of this potential lapse."""
    heights_m = np.array([15, 100, 250, 500.0])
    pressure_pa = 100_000 * np.exp(-heights_m / 8200) + 0 * speed_ms[:, None]
    fields = {
        "ws": (np.outer(speed_ms, (heights_m / 15) ** 0.12), {"units": "m s**-1"}),
        "wdir": (270 + 0 * pressure_pa, {"standard_name": "wind_from_direction"}),
        "t": ((280 + np.outer(lapse_k_per_m, heights_m)) * (pressure_pa / 100_000) ** 0.2857, {"units": "K"}),
        "pres": (pressure_pa, {"units": "Pa"}),
    }
    return write_netcdf(
        path,
        time=("time", np.arange(len(speed_ms)), HOURS),
        level=("level", heights_m, {"units": "m"}),
        lat=("lat", [49, 50, 51], {"units": "degrees_north"}),
        lon=("lon", [8, 9, 10], {"units": "degrees_east"}),
        **{
            name: ("time level lat lon", values[..., None, None] * np.ones((3, 3)), about)
            for name, (values, about) in fields.items()
        },
    )
