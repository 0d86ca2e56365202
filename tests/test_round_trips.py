"""What is written down in each of our readers' formats is what they read."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from terrains import tab_text

from orowind import jobs
from orowind.geodata import text
from orowind.geodata.wasp import power_curve, vector_map
from orowind.models import model_file

ENDINGS = st.sampled_from(["\n", "\r\n"])


def tenths(shape, low, high):
    return arrays(int, shape, elements=st.integers(10 * low, 10 * high)).map(lambda whole: whole / 10)


def saved(factory, name, content, ending="\n"):
    path = factory.mktemp("saved") / name
    path.write_bytes(content.replace("\n", ending).encode())
    return path


def rows(values):
    return "".join(" ".join(map(str, row)) + "\n" for row in values)


@given(counts=tenths(st.tuples(st.integers(1, 16), st.integers(2, 30)), 1, 99), ending=ENDINGS)
def test_a_histogram(tmp_path_factory, counts, ending):
    shares = counts / counts.sum()
    assert jobs.read_climate(saved(tmp_path_factory, "a.tab", tab_text(shares), ending)).shares == pytest.approx(
        shares, abs=1e-5
    )


@given(a_ms=tenths((2, 3, 4), 1, 15), k=tenths((2, 3, 4), 1, 4), ending=ENDINGS)
def test_a_generalised_climate(tmp_path_factory, a_ms, k, ending):
    classes = ("10 20 30 40\n" + rows(np.stack(pair, 1).reshape(6, 4)) for pair in zip(a_ms, k))
    climate = jobs.read_climate(
        saved(tmp_path_factory, "a.lib", "title\n2 3 4\n0.0 0.1\n10 50 100\n" + "".join(classes), ending)
    )
    assert (climate.weibull_a_ms.tolist(), climate.weibull_k.tolist()) == (a_ms.tolist(), k.tolist())


@given(
    points=tenths(st.tuples(st.integers(2, 9), st.just(2)), -9000, 9000),
    level_m=st.integers(-400, 8000),
    ending=ENDINGS,
)
def test_a_contour(tmp_path_factory, points, level_m, ending):
    content = f"+t\n0 0 0 0\n1 0 1 0\n1.0 0\n{level_m}.0 {len(points)}\n{rows(points)}"
    (line,) = vector_map.read(saved(tmp_path_factory, "a.map", content, ending)).lines
    assert (line.points.tolist(), line.elevation_m) == (points.tolist(), level_m)


@given(power_kw=tenths(st.integers(2, 20), 10, 9000), ending=ENDINGS)
def test_a_power_curve(tmp_path_factory, power_kw, ending):
    points = "".join(f'<DataPoint WindSpeed="{4 + at}" PowerOutput="{1000 * kw}"/>\n' for at, kw in enumerate(power_kw))
    path = saved(
        tmp_path_factory, "a.wtg", f'<T><PerformanceTable AirDensity="1.225">{points}</PerformanceTable></T>', ending
    )
    assert power_curve.read(path).power_kw == pytest.approx(power_kw)


@given(words=st.text(), scores=st.dictionaries(st.text(), st.floats(allow_nan=False)), weights=tenths((3, 2), -9, 9))
def test_a_model_and_its_card(tmp_path_factory, words, scores, weights):
    model, path = (
        model_file.Model(model_file.Card("gust", "backbone", words, notes=words, scores=scores), {"w": weights}),
        tmp_path_factory.mktemp("model") / "m",
    )
    model_file.save(model, path)
    assert (model_file.load(path).card, model_file.load(path).digest) == (model.card, model.digest)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.tab").open("wb") as file:
        file.truncate(text.LARGEST_BYTES + 1)
    with pytest.raises(jobs.OrowindError, match="limit of 256 MB.*split it"):
        jobs.read_climate(tmp_path / "a.tab")
