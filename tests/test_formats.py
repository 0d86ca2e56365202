"""Real files against windkit, and damaged ones against our own errors."""

import contextlib
import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from terrains import tab_text, westerly_shares

from orowind import jobs
from orowind.geodata import tables
from orowind.geodata.raster import Layer, Raster
from orowind.geodata.wasp import power_curve, resource_file, vector_map
from orowind.models import model_file
from orowind.tools.rasters import nodes, read, sample

SAMPLES = {
    "a.tab": (jobs.read_climate, tab_text(westerly_shares()[::3, :6]).encode()),
    "a.lib": (jobs.read_climate, b"title\n2 1 2\n0.0 0.1\n50.0\n40 60\n7 8\n2 2\n40 60\n6 7\n2 2\n"),
    "a.map": (vector_map.read, b"+t\n0 0 0 0\n1 0 1 0\n1.0 0\n0.1 0 20 3\n0 0 10 0\n10 10\n"),
    "a.csv": (power_curve.read, b"speed,power\n3,0\n12,900.5\n25,900.5\n"),
    "a.wtg": (
        power_curve.read,
        b'<T><PerformanceTable AirDensity="1.2"><DataPoint WindSpeed="4" PowerOutput="1"/>'
        b'<DataPoint WindSpeed="9" PowerOutput="9e5"/></PerformanceTable></T>',
    ),
    "a.owm": (model_file.load, model_file.bundled_path("roughness").read_bytes()),
}


@pytest.mark.parametrize("name", SAMPLES)
@given(
    place=st.floats(0, 1),
    length=st.integers(0, 40),
    filling=st.sampled_from([b"", b"-1", b"0", b"\n", b"x", b" 1e99 ", b"nan", b'"', b"\xff"]),
)
def test_damage_gives_our_error_or_a_result(tmp_path_factory, name, place, length, filling):
    reader, data = SAMPLES[name]
    path, at = tmp_path_factory.mktemp("damaged") / name, int(place * len(data))
    path.write_bytes(data)
    assert reader(path) is not None
    path.write_bytes(data[:at] + filling + data[at + length :])
    with contextlib.suppress(jobs.OrowindError):
        reader(path)


@given(
    rows=st.lists(st.tuples(st.integers(0, 4000), st.integers(0, 360)), min_size=2, max_size=8),
    style=st.sampled_from([(",", "."), (";", ","), ("\t", ","), (";", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    title=st.sampled_from(["", "Mått från masten\r\n\r\n"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_tables_round_trip_however_they_are_saved(tmp_path_factory, rows, style, encoding, title, pack):
    lines = [("Wind SPEED [m/s]", "dir"), *((f"{speed / 100:.2f}".replace(".", style[1]), str(d)) for speed, d in rows)]
    path = tmp_path_factory.mktemp("table") / "t.csv"
    path.write_bytes(pack((title + "\r\n".join(map(style[0].join, lines))).encode(encoding)))
    table = tables.read(path)
    assert table.numbers(table.column("wind_speed")).tolist() == [speed / 100 for speed, _ in rows]


def test_climates_and_the_power_curve_agree_with_windkit(shared, oracle):
    names = [
        "hawaii_M2_60m.tab",
        "hovsore_100m.tab",
        "serra_santa_luzia.omwc",
        "waspdale.gwc",
        "global_wind_atlas3.lib",
        "bonus_1mw.wtg",
    ]
    paths = [shared / "formats" / name for name in names]
    observed, generalised, power_w = oracle(
        "import windkit as wk\np = sys.argv[1:]\n"
        "o = [wk.read_bwc(f, **k).squeeze() for f, k in zip(p, [{'crs': 4326}, {'crs': 3035}, {}])]\n"
        "g = [wk.read_gwc(f, west_east=0, south_north=0, crs=4326).squeeze()\n"
        "    .transpose('gen_roughness', 'gen_height', 'sector', ...) for f in p[3:5]]\n"
        "result = [[(d.wsfreq * d.wdfreq).transpose('sector', 'wsbin').values.tolist() for d in o],\n"
        "    [[d.A.values.tolist(), d.k.values.tolist()] for d in g], float(wk.read_wtg(p[5]).power_output.max())]",
        *paths,
    )
    for path, shares in zip(paths, observed):
        assert jobs.read_climate(path).shares == pytest.approx(np.array(shares), abs=1e-4)
    for path, parameters in zip(paths[3:], generalised):
        climate = jobs.read_climate(path)
        assert np.array([climate.weibull_a_ms, climate.weibull_k]) == pytest.approx(np.array(parameters), abs=1e-4)
    assert power_curve.read(paths[5]).power_kw.max() == pytest.approx(power_w / 1000)


def test_a_file_that_contradicts_itself_is_refused_with_its_line(shared):
    with pytest.raises(jobs.OrowindError, match="hornsrev2.lib', line 5, lists 5 numbers for the roughness classes"):
        jobs.read_climate(shared / "formats/hornsrev2.lib")


def test_resource_files_and_surfer_grids(shared):
    folder = shared / "formats"
    turbines = resource_file.read(folder / "hawaii_turbines.rsf")
    assert (turbines.names[0], turbines.sites[0, :4].tolist()) == ("Kohala 1", [202059, 2242844, 65, 60])
    assert turbines.sectors[..., 0].sum(1) == pytest.approx(1, abs=0.01)
    assert resource_file.read(folder / "floris_synthetic.wrg").sectors[1, 0].tolist() == [0.116, 10.7, 3.41]
    assert jobs.read_climate(folder / "hawaii_point.wrg").mean_speed_ms == pytest.approx(7.18 * 0.886, rel=0.01)
    for path in folder.glob("*.grd"):
        values = Raster(Layer(str(path), crs="EPSG:32632"), "test").surveyed_values
        assert np.array_equal(values, read(path)[np.isfinite(read(path))])


@pytest.mark.parametrize(
    ("site", "name", "cell_m", "shift_m"),
    [
        ("parque_ficticio", "Canela", 25, 0),
        ("askervein", "Askervein", 20, 800_000),
        ("middelgrunden", "Middelgrunden", 25, 0),
    ],
)
def test_maps_become_the_reference_rasters(tmp_path, shared, site, name, cell_m, shift_m):
    folder, crs = shared / "flow" / site, None if name == "Canela" else "EPSG:32632"
    jobs.import_wasp_map(
        folder / f"{name}.map", tmp_path / "h.tif", crs=crs, cell_size_m=50, output_roughness=tmp_path / "z0.tif"
    )
    truth, x, y = (each[..., ::37] for each in nodes(folder / f"roughness_{cell_m}m.tif"))
    assert np.mean(np.abs(sample(tmp_path / "z0.tif", x, y - shift_m) - truth) < 0.005) > 0.85
    if (folder / f"elevation_{cell_m}m.tif").exists():
        truth, x, y = (each[..., ::37] for each in nodes(folder / f"elevation_{cell_m}m.tif"))
        assert np.abs(sample(tmp_path / "h.tif", x, y - shift_m) - truth).mean() < 1.5


def test_a_map_without_contours_gives_only_roughness(tmp_path, shared):
    options = {"crs": "EPSG:32605", "cell_size_m": 100, "output_roughness": tmp_path / "z0.tif"}
    assert jobs.import_wasp_map(shared / "formats/hawaii_roughness.map", tmp_path / "h.tif", **options) == [
        tmp_path / "z0.tif"
    ]
    assert len(jobs.import_wasp_map(shared / "formats/hawaii_combined.map", tmp_path / "h.tif", **options)) == 2


@pytest.mark.parametrize(
    "text", ["speed;power\n3;0\n5,5;210,5\n12;2.000\n", "speed,power\n-,-\n3,0\n５.５,210.5\n12,2000\n"]
)
def test_power_curves_from_spreadsheets(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text, encoding="utf-8")
    curve = power_curve.read(tmp_path / "curve.csv")
    assert (curve.speeds_ms.tolist(), curve.power_kw.tolist()) == ([3, 5.5, 12], [0, 210.5, 2000])


def test_a_gap_in_the_first_row_is_not_taken_for_a_title(tmp_path):
    (tmp_path / "curve.csv").write_text("speed,power\nn/a,0\n5,210\n12,2000\n")
    with pytest.raises(jobs.OrowindError, match="row 'n/a, 0'"):
        power_curve.read(tmp_path / "curve.csv")
