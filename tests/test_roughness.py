import numpy as np
import pytest
from scipy.optimize import brentq
from terrains import hill, speedup

from orowind import jobs
from orowind.geodata.landcover import own_table
from orowind.models.roughness import boundary_layers
from orowind.models.roughness.fetch import RING_EDGES_M, RINGS
from orowind.tools.rasters import read, write


def roughness_speedup(tmp_path, z0_m, **options):
    jobs.roughness_speedup(write(tmp_path / "z0.tif", z0_m, 100), tmp_path / "out.tif", **options)
    return read(tmp_path / "out.tif")


@pytest.mark.parametrize("method", [0, 1])
def test_uniform_roughness_has_no_effect(tmp_path, method):
    assert np.abs(roughness_speedup(tmp_path, np.full((30, 40), 0.4), method=method)).max() < 1e-3


@pytest.mark.parametrize("method", [0, 1])
def test_a_coast_slows_an_onshore_wind_and_frees_an_offshore_one(tmp_path, method):
    coast = np.tile(np.repeat([0, 0.3], 40), (20, 1))
    onshore, offshore = roughness_speedup(tmp_path, coast, height_m=10, directions_deg=[270, 90], method=method)[:, 10]
    assert np.abs(onshore[:38]).max() < 0.01
    assert onshore[50] < -15 < 15 < offshore[30]


def test_one_change_follows_the_atlas_formula():
    x, sea, land = RING_EDGES_M[14], np.log(0.0002), np.log(0.1)
    rings = np.where(np.arange(RINGS) < 14, land, sea)[:, None].astype("f4")
    far = np.exp(land + np.exp(-x / 10_000) * (sea - land))
    layer = brentq(lambda h: h * (np.log(h / 0.1) - 1) - 0.9 * x, 1, 1e4)
    exact = np.log(layer / far) / np.log(layer / 0.1) * np.log(5 / 0.1) / np.log(5 / far) - 1
    assert boundary_layers.speedup(rings, 5)[0] == pytest.approx(exact, abs=0.001)
    assert boundary_layers.speedup(rings, 0.31 * layer)[0] == pytest.approx(0, abs=1e-5)
    assert np.exp(boundary_layers.meso_log_z0(rings)[0]) == pytest.approx(far, rel=1e-4)
    assert boundary_layers.changes(rings)[0] == 1


@pytest.mark.parametrize("values", [hill(), np.tile([211, 312], (9, 5)), np.tile([1, 2, 3], (9, 3))])
def test_land_cover_or_a_dem_is_no_roughness(tmp_path, values):
    with pytest.raises(jobs.OrowindError, match="'mistake'.*Roughness from land cover"):
        speedup(write(tmp_path / "dem.tif", hill()), terrain={"roughness": write(tmp_path / "mistake.tif", values)})


@pytest.mark.parametrize(
    ("scheme", "water", "grass", "forest"),
    [
        ("corine", 44, 18, 24),
        ("corine", 523, 231, 312),
        ("worldcover", 80, 30, 10),
        ("cci", 210, 130, 70),
        ("cgls", 200, 30, 111),
        ("nlcd", 11, 71, 42),
    ],
)
def test_schemes_and_their_unknown_classes(tmp_path, scheme, water, grass, forest):
    warnings, cover = [], write(tmp_path / "cover.tif", np.array([[water, grass, forest, 777]]), dtype="int16")
    unknown = jobs.roughness_from_landcover(
        cover, tmp_path / "z0.tif", scheme=scheme, progress=jobs.Progress(warn=warnings.append)
    )
    z0_m = read(tmp_path / "z0.tif")[0, 0]
    assert z0_m[0] == pytest.approx(0.0002)
    assert 0.02 < z0_m[1] < 0.11 < 0.9 < z0_m[2]
    assert np.isnan(z0_m[3])
    assert unknown == [777]
    assert "777" in warnings[0]


def test_an_own_table_is_averaged_in_log_space(tmp_path):
    (tmp_path / "table.csv").write_text("My classes\nClass;Z0 (m)\n1;0,01\n2;1,0\n", encoding="utf-16")
    cover = write(tmp_path / "cover.tif", np.tile([1, 2], (4, 2)), dtype="uint8")
    jobs.roughness_from_landcover(
        cover, tmp_path / "z0.tif", table=tmp_path / "table.csv", area=jobs.Area(cell_size_m=80)
    )
    assert read(tmp_path / "z0.tif") == pytest.approx(np.full((1, 2, 2), 0.1), rel=1e-3)


def test_real_land_cover(tmp_path, shared):
    folder = shared / "terrain/landcover"
    assert jobs.roughness_from_landcover(folder / "zion_nlcd2011.tif", tmp_path / "zion.tif") == []
    assert jobs.roughness_from_landcover(folder / "osterild_corine.tif", tmp_path / "z0.tif", scheme="corine") == []
    sea = read(folder / "osterild_corine.tif") == 44
    assert read(tmp_path / "z0.tif")[sea] == pytest.approx(0.0002)
    assert own_table(folder / "tables/CORINE.json")[312] == 1.2
