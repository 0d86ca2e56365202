"""Weather files: real ones against xarray and cfgrib, and made-up ones against the wind that was put in."""

import numpy as np
import pytest
import rasterio
import rasterio.warp

from orowind import jobs
from orowind.tools.rasters import read, write
from orowind.tools.weather_files import HOURS, write_netcdf

MS = {"units": "m s-1"}
LON, LAT = np.arange(8, 10.1, 0.5), np.arange(51, 48.9, -0.5)
AXES = {"lon": ("lon", LON, {"units": "degrees_east"}), "lat": ("lat", LAT, {"units": "degrees_north"})}
ONES = np.ones((5, 5))


def wind_at(tmp_path, lon, lat, wind, ground_m=0, **options):
    """u and v on (component, band), interpolated to a scrap of level ground."""
    transform = rasterio.Affine(0.0004, 0, lon - 0.0006, 0, -0.0004, lat + 0.0006)
    dem = write(tmp_path / "dem.tif", np.full((3, 3), ground_m), crs="EPSG:4326", transform=transform)
    jobs.superresolve(
        jobs.Terrain(dem), wind, tmp_path / "s.tif", method=1, output_direction=tmp_path / "d.tif", **options
    )
    speed, angle = read(tmp_path / "s.tif")[:, 1, 1], np.radians(read(tmp_path / "d.tif")[:, 1, 1])
    return np.array([-speed * np.sin(angle), -speed * np.cos(angle)])


OPEN = "import numpy as np, xarray as xr\np = sys.argv[1]\n"
GRIB = "d = xr.open_dataset(p, indexpath='', filter_by_keys={'typeOfLevel': 'heightAboveGround', 'level': 10})\n"
NODE = "\nresult = [float((lon + 180) % 360 - 180), float(lat), float(u), float(v), float(turn)]"
# Each gives a node, its components as stored, and the grid's turn from the projection's own formula.
REAL = {
    "hrrr_lakes_basin/hrrr.t14z.wrfsfcf01.grib2": GRIB + "n = d.isel(y=20, x=15); a = d.u10.attrs\n"
    "lon, lat, u, v = n.longitude, n.latitude, n.u10, n.v10\n"
    "turn = np.sin(np.radians(a['GRIB_Latin1InDegrees'])) * (lon - a['GRIB_LoVInDegrees'])",
    "gfs_global_grib2/gfs.t12z.pgrbf120.2p5deg.grib2": GRIB + "n = d.sel(latitude=55, longitude=357.5)\n"
    "lon, lat, u, v, turn = n.longitude, n.latitude, n.u10, n.v10, 0",
    "arome_metcoop_norway/AROME_MetCoOp_00_DEF_20160114_subset.nc": "d = xr.open_dataset(p)\n"
    "n = d.isel(time=0, y=70, x=40).squeeze(); a = d.projection_lambert.attrs\n"
    "lon, lat, u, v = n.longitude, n.latitude, n.x_wind_10m, n.y_wind_10m\n"
    "turn = np.sin(np.radians(np.mean(a['standard_parallel']))) * (lon - a['longitude_of_central_meridian'])",
    "wrf_tibet_3d/wrf_d01_allvars_cropped.nc": "n = xr.open_dataset(p).isel(Time=0, south_north=4, west_east=5)\n"
    "lon, lat, u, v, turn = n.XLONG, n.XLAT, n.U10, n.V10, -np.degrees(np.arcsin(n.SINALPHA))",
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_agree_with_an_independent_reader(tmp_path, shared, oracle, name):
    lon, lat, u, v, turn_deg = oracle(OPEN + REAL[name] + NODE, shared / "wind" / name)
    true = (u + 1j * v) * np.exp(-1j * np.radians(turn_deg))
    found = wind_at(tmp_path, lon, lat, shared / "wind" / name, heights_m=[10])
    assert found[:, 0] == pytest.approx([true.real, true.imag], abs=0.02)


def test_times_are_picked_from_a_long_file(tmp_path, shared, oracle):
    path = shared / "wind/era5_horns_rev_uv/era5_1997-1999.nc"
    code = "n = xr.open_dataset(p).sel(valid_time='1998-03-04T06', latitude=55.5, longitude=8)\n"
    wanted = oracle(OPEN + code + "result = [[float(n[c + h]) for h in ('10', '100')] for c in 'uv']", path)
    found = wind_at(tmp_path, 8, 55.5, path, times="1998-03-04T06:00+01:00/1998-03-04T06:00Z")
    assert found[:, 2:] == pytest.approx(np.array(wanted), abs=0.01)


def test_speed_and_direction_in_two_files(tmp_path, shared, oracle):
    speed, direction = (
        shared / f"wind/era5_aachen_speed_direction/100m_wind_{name}.processed.nc" for name in ("speed", "direction")
    )
    code = (
        "s, d = (xr.open_dataset(f).isel(time=0).sel(latitude=50.75, longitude=6) for f in sys.argv[1:])\n"
        "result = [float(s.ws100), float(d.wd100)]"
    )
    size, angle = oracle(OPEN + code, speed, direction)
    options, warnings = {"wind_second": direction, "times": "2015-01-01/2015-01-01T01:00"}, []
    found = wind_at(tmp_path, 6, 50.75, speed, hints=jobs.Hints(direction_convention="mathematical"), **options)
    assert found[:, 0] == pytest.approx(
        size * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))]), abs=0.01
    )
    wind_at(tmp_path, 6, 50.75, speed, progress=jobs.Progress(warn=warnings.append), **options)
    assert any("DIRECTION_CONVENTION" in warning for warning in warnings)


def test_pressure_levels_below_the_ground_are_left_out(tmp_path, shared, oracle):
    levels, surface = (shared / f"wind/era5_davos_pressure_levels/{name}_202001.nc" for name in ("PLEV", "SURF"))
    code = (
        "n, s = (xr.open_dataset(f).isel(time=0, latitude=2, longitude=2) for f in sys.argv[1:])\n"
        "n = n.sel(level=700)\n"
        "result = [float(x) for x in (n.longitude, n.latitude, n.u, n.v, (n.z - s.z) / 9.80665)]"
    )
    lon, lat, u, v, above_m = oracle(OPEN + code, levels, surface)
    found = wind_at(tmp_path, lon, lat, levels, wind_second=surface, times="2020-01-01", heights_m=[100])
    assert found[:, 0] == pytest.approx(np.array([u, v]) * np.log(100 / 0.03) / np.log(above_m / 0.03), abs=0.02)


def test_packed_knots_on_longitudes_to_360(tmp_path):
    axes = {**AXES, "lon": ("lon", np.arange(0, 360, 72.0), {"units": "degrees_east"})}
    packed = {"units": "knots", "scale_factor": 0.01, "add_offset": 10.0}
    u = ("lat lon", ONES * [1000, 0, 0, 0, -1000], packed)
    path = write_netcdf(tmp_path / "w.nc", **axes, u10=u, v10=("lat lon", 0 * ONES, packed))
    assert wind_at(tmp_path, -18, 50, path)[:, 0] == pytest.approx(np.array([15, 10]) * 0.5144, abs=0.01)


def test_components_are_interpolated_and_not_angles(tmp_path):
    direction = ("lat lon", ONES * [350, 350, 350, 10, 10], {"standard_name": "wind_from_direction"})
    path = write_netcdf(tmp_path / "w.nc", **AXES, ff=("lat lon", 10 * ONES, MS), dd=direction)
    assert wind_at(tmp_path, 9.25, 50, path)[:, 0] == pytest.approx([0, -9.85], abs=0.01)


def along_a_grid(tmp_path, x, y, unit, mapping):
    """The wind at 9 E, 50 N, where it blows at 10 m/s along the grid's x."""
    winds = {
        f"{axis}_wind": ("y x", size * ONES, {**MS, "grid_mapping": "crs"}) for axis, size in (("x", 10), ("y", 0))
    }
    path = write_netcdf(
        tmp_path / "w.nc", x=("x", x, {"units": unit}), y=("y", y, {"units": unit}), crs=("", 0, mapping), **winds
    )
    return wind_at(tmp_path, 9, 50, path)[:, 0]


def test_a_rotated_pole(tmp_path):
    mapping = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 40.0,
        "grid_north_pole_longitude": 160.0,
    }
    (lon, lat), pole = np.radians([9 + 20, 50]), np.array([-np.cos(np.radians(40)), 0, np.sin(np.radians(40))])
    along = np.cross(pole, [np.cos(lon) * np.cos(lat), np.sin(lon) * np.cos(lat), np.sin(lat)])
    true = np.array([along @ [-np.sin(lon), np.cos(lon), 0], along[2] / np.cos(lat)])
    found = along_a_grid(tmp_path, np.arange(16.0, 21), np.arange(1.0, 6), "degrees", mapping)
    assert found == pytest.approx(10 * true / np.hypot(*true), abs=0.03)


def test_a_polar_grid_in_kilometres(tmp_path):
    x, y = np.array(rasterio.warp.transform("EPSG:4326", "EPSG:3413", [9], [50])) / 1000 + np.arange(-40, 41, 20)
    found = along_a_grid(tmp_path, x, y, "km", {"crs_wkt": rasterio.CRS.from_epsg(3413).to_wkt()})
    assert found == pytest.approx([10 * np.cos(np.radians(54)), -10 * np.sin(np.radians(54))], abs=0.03)


def test_plain_rasters_with_hints(tmp_path):
    profile = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.5, 0, 8, 0, -0.5, 51)}
    speed = write(tmp_path / "site_vel.asc", 36 * ONES, driver="AAIGrid", **profile)
    direction, hints = (
        write(tmp_path / "direction.tif", 90 * ONES, **profile),
        jobs.Hints(speed_unit="km/h", height_m=50, direction_convention="to"),
    )
    found = wind_at(tmp_path, 9, 50, speed, wind_second=direction, hints=hints, heights_m=[10, 50])
    assert found == pytest.approx(np.array([[10 * np.log(10 / 0.03) / np.log(50 / 0.03), 10], [0, 0]]), abs=0.01)


@pytest.mark.parametrize(
    ("names", "lon", "options", "words"),
    [
        (("t2m", "rain"), 9, {}, "no u and v.*t2m, rain"),
        (("u10", "v10"), 40, {}, r"longitude 8.00 to 10.00.* misses the DEM \(longitude 40.00"),
        (("u10", "v10"), 9, {"times": "2030-01-01"}, "choose among its times, 2024-01-01"),
        (("u10", "v10"), 9, {"times": "Tuesday"}, "not understood"),
    ],
)
def test_bad_weather_gets_a_sentence_and_no_output(tmp_path, names, lon, options, words):
    path = write_netcdf(
        tmp_path / "w.nc", **AXES, time=("time", [0], HOURS), **dict.fromkeys(names, ("time lat lon", [ONES], MS))
    )
    with pytest.raises(jobs.OrowindError, match=words):
        wind_at(tmp_path, lon, 50, path, **options)
    assert not (tmp_path / "s.tif").exists()
