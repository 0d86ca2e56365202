"""Large maps: no seams, no drift, and the same result from a cluster."""

import numpy as np
import pytest
from distributed import LocalCluster
from terrains import speedup

from orowind import jobs
from orowind.tools.rasters import ROOT, write

PERIOD = 100


def repeating_hills(tmp_path, columns=2400):
    y, x = np.mgrid[:60, :columns] * 2 * np.pi / PERIOD
    return write(tmp_path / "dem.tif", 60 * np.sin(x) + 25 * np.sin(3 * x) * np.cos(2 * y))


@pytest.mark.parametrize("method", [0, 1])
def test_repeating_terrain_repeats_across_tiles(tmp_path, method):
    found = speedup(repeating_hills(tmp_path), 50, method=method)[0, 20:40, 400:2000].reshape(20, -1, PERIOD)
    assert np.ptp(found) > 15
    assert np.abs(found - found.mean(1, keepdims=True)).max() < 0.5


def test_a_cluster_gives_the_same_map_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(ROOT / ".venv/plugins")
    dem, done, said = repeating_hills(tmp_path), [0], []
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        options = {"method": 1, "scheduler": cluster.scheduler_address}
        with pytest.raises(jobs.OrowindError, match="Cancelled"):
            speedup(dem, progress=jobs.Progress(done.append, is_cancelled=lambda: done[-1] > 0.3), **options)
        found = speedup(dem, progress=jobs.Progress(info=said.append), **options)
    assert any(line.startswith("Resuming") for line in said)
    assert found == pytest.approx(speedup(dem, method=1), abs=1e-3)
    assert not list((tmp_path / "cache").rglob("*.npy"))
