"""Roughness speedup, ruggedness and the resource grid against WAsP."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy.special import gamma

from ... import jobs
from ...common.arrays import Array
from ...models.roughness import synthetic
from ...training.sources import SHARED_DATA
from .. import rasters
from .common import FICTICIO, MIDDELGRUNDEN, QUIET, around, columns, mae, print_head, print_row, sectors

POINTS = {FICTICIO: "cfd_points.csv", MIDDELGRUNDEN: "ibz_points.csv"}
MAST_HEIGHT_M = {FICTICIO: 42.25, MIDDELGRUNDEN: 50.0}
HUB_HEIGHT_M = {FICTICIO: 70.0, MIDDELGRUNDEN: 60.0}


def points_at(site: Path, height_m: float) -> dict[str, Array]:
    """Each column on (sector, point)."""
    table = columns(site / POINTS[site])
    return {name: values[table["height"] == height_m].reshape(-1, 12).T for name, values in table.items()}


def roughness_errors(folder: Path, site: Path) -> list[float]:
    """Of the network, the boundary-layer model and no effect."""
    if site == FICTICIO:
        ratio, x, y = rasters.nodes(site / "ibz_70m/roughness_speedup.tif")
    else:
        points = points_at(site, HUB_HEIGHT_M[site])
        ratio, x, y = points["roughness_speedup"], points["x"][0], points["y"][0]
    errors = []
    for method in jobs.Method:
        jobs.roughness_speedup(
            site / "roughness_25m.tif",
            folder / "r.tif",
            z0_m=0.1,
            height_m=HUB_HEIGHT_M[site],
            directions_deg=sectors(site),
            method=method,
            area=around(x, y, 50),
            progress=QUIET,
        )
        errors.append(mae(rasters.sample(folder / "r.tif", x, y), 100 * (ratio - 1)))
    return [*errors, mae(0, 100 * (ratio - 1))]


def teacher_errors(folder: Path, roughness: Path, height_m: float) -> tuple[float, float]:
    for method in jobs.Method:
        jobs.roughness_speedup(roughness, folder / f"{method:d}.tif", height_m=height_m, method=method, progress=QUIET)
    network, teacher = (rasters.read(folder / f"{method:d}.tif") for method in jobs.Method)
    return mae(network, teacher), mae(0, teacher)


def predicted(folder: Path, site: Path, height_m: float, method: int) -> tuple[Array, Array]:
    """Mean speed and power density at the site's points of this height."""
    elevation = site / "elevation_25m.tif"
    if site == MIDDELGRUNDEN:
        elevation = folder / "elevation.tif"
        jobs.import_wasp_map(site / "Middelgrunden.map", elevation, crs="EPSG:32632", cell_size_m=50)
    mast, points = points_at(site, MAST_HEIGHT_M[site]), points_at(site, height_m)
    x, y = points["x"][0], points["y"][0]
    records = jobs.resource_grid(
        jobs.Terrain(elevation, site / "roughness_25m.tif", z0_m=0.1),
        site / "mast.tab",
        folder / "mean.tif",
        mast=jobs.Point(mast["x"][0, 0], mast["y"][0, 0]),
        height_m=height_m,
        method=method,
        sites=[jobs.Site(jobs.Point(*point)) for point in zip(x, y)],
        area=around(x, y),
        progress=QUIET,
    )
    return np.array([each["mean_speed"] for each in records]), np.array([each["power_density"] for each in records])


def observed(site: Path) -> tuple[float, float]:
    table = columns(site / "observed_climate.csv")
    shares, speeds_ms = table["sector_frequency"] * table["frequency"], table["speed_upper"] - 0.5
    return float(np.average(speeds_ms, weights=shares)), float(0.5 * 1.225 * np.average(speeds_ms**3, weights=shares))


def turbine_error(folder: Path, site: Path, method: int | None) -> float:
    """In per cent of WAsP's mean speed. Without a method, of the mast's own mean."""
    points = points_at(site, HUB_HEIGHT_M[site])
    truth = (points["frequency"] * points["weibull_a"] * gamma(1 + 1 / points["weibull_k"])).sum(0)
    found = observed(site)[0] if method is None else predicted(folder, site, HUB_HEIGHT_M[site], method)[0]
    return 100 * mae(found / truth, 1)


def rix_errors(folder: Path) -> tuple[float, float]:
    truth, x, y = rasters.nodes(FICTICIO / "ibz_70m/rix.tif")
    jobs.ruggedness(jobs.Terrain(FICTICIO / "elevation_25m.tif"), folder / "rix.tif", progress=QUIET)
    return mae(rasters.sample(folder / "rix.tif", x, y), 100 * truth.mean(0)), mae(0, 100 * truth.mean(0))


def report(folder: Path, _pictures: Path) -> None:
    print_head("Roughness and resource: mean absolute error", ["figure", "METHOD 0", "METHOD 1", "no effect", "target"])
    names = {FICTICIO: "Parque Ficticio", MIDDELGRUNDEN: "Middelgrunden"}
    for site, name in names.items():
        print_row(
            f"roughness speedup, {name}, {HUB_HEIGHT_M[site]:g} m (points)",
            *roughness_errors(folder, site),
            "1.0 and 0.8",
        )
    made_up = rasters.write(folder / "z0.tif", np.exp(synthetic.log_z0_map(np.random.default_rng(2026), 192)), 50)
    for name, path in (
        ("Østerild", SHARED_DATA / "terrain/landcover/osterild_roughness.tif"),
        ("a synthetic map", made_up),
    ):
        for height_m, target in ((10, "0.47"), (100, "0.38")):
            network, none = teacher_errors(folder, path, height_m)
            print_row(f"network against its teacher, {name}, {height_m} m (points)", network, "", none, target)
    for site, target in ((MIDDELGRUNDEN, "1.5"), (FICTICIO, "4")):
        errors = [turbine_error(folder, site, method) for method in (0, 1, None)]
        print_row(f"mean speed at the turbines, {names[site]} (%)", *errors, target)
    for site, name in names.items():
        found = np.array([predicted(folder, site, MAST_HEIGHT_M[site], method) for method in jobs.Method])[..., 0]
        for quantity, errors, target in zip(
            ("mean speed", "power density"), 100 * abs(found / observed(site) - 1).T, "13"
        ):
            print_row(f"the mast at {name} predicting its own {quantity} (%)", *errors.tolist(), "", target)
    print_row("RIX, Parque Ficticio (points)", "", *rix_errors(folder), "2")
