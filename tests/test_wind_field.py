import numpy as np
import pytest
from terrains import hill, speedup

from orowind import jobs
from orowind.tools.rasters import read, write


def field(tmp_path, ground, speed_ms=10, direction_deg=250, roughness=None, **options):
    terrain = jobs.Terrain(write(tmp_path / "dem.tif", ground), roughness)
    jobs.wind_field(
        terrain, tmp_path / "s.tif", speed_ms, direction_deg, output_direction=tmp_path / "d.tif", **options
    )
    return read(tmp_path / "s.tif"), read(tmp_path / "d.tif")


@pytest.mark.parametrize("speed_ms", [0.5, 10])
def test_flat_ground_gives_the_log_profile(tmp_path, speed_ms):
    speed, direction = field(tmp_path, np.zeros((20, 30)), speed_ms, heights_m=[10, 80])
    assert speed[0] == pytest.approx(speed_ms, rel=1e-3)
    assert speed[1] == pytest.approx(speed_ms * np.log(80 / 0.03) / np.log(10 / 0.03), rel=2e-3)
    assert direction == pytest.approx(250, abs=0.01)


def test_orography_and_roughness_each_count_once(tmp_path):
    z0 = write(tmp_path / "z0.tif", np.where(hill(width_m=200) > 50, 0.3, 0.03))
    speed, _ = field(tmp_path, hill(), 10, 270, z0)
    jobs.roughness_speedup(z0, tmp_path / "r.tif", height_m=10, directions_deg=[270], method=1)
    rough, hills = read(tmp_path / "r.tif"), speedup(tmp_path / "dem.tif", terrain={"roughness": z0})
    assert rough.min() < -10
    assert speed == pytest.approx(10 * (1 + rough / 100) * (1 + hills / 100), rel=0.025)


@pytest.mark.parametrize("method", [0, 1])
def test_a_measured_wind_is_reproduced(tmp_path, method):
    speed, direction = field(
        tmp_path, hill(height_m=150), 13, 355, method=method, reference_point=jobs.Point(500_290, 5_500_205)
    )
    assert speed[0, 35, 47] == pytest.approx(13, rel=1e-3)
    assert direction[0, 35, 47] == pytest.approx(355, abs=0.05)


def test_a_reference_point_off_the_dem_is_refused(tmp_path):
    with pytest.raises(jobs.OrowindError, match="does not cover the reference point"):
        field(tmp_path, hill(), reference_point=jobs.Point(9, 50))
    assert not (tmp_path / "s.tif").exists()


def test_xarray_reads_the_field(tmp_path, oracle):
    speed, _ = field(tmp_path, hill()[:60], 10, 270, heights_m=[10, 50], output_field=tmp_path / "wind.nc")
    dims, speeds, upward, mapping = oracle(
        "import xarray as xr\nd = xr.open_dataset(sys.argv[1]); at = d.sel(x=499600, y=5499580, height=50).squeeze()\n"
        "result = [d.u.dims, [float(at.u), float(at.v)], float(at.w), d[d.u.grid_mapping].grid_mapping_name]",
        tmp_path / "wind.nc",
    )
    assert (dims, mapping) == (["time", "height", "y", "x"], "transverse_mercator")
    assert speeds == pytest.approx([speed[1, 40, 30], 0], abs=0.15)
    assert upward > 1
