"""The walk-through's commands, as they are printed."""

import re
import shlex
import subprocess

import numpy as np
from terrains import hill, tab_text, westerly_shares

from orowind.tools.rasters import ROOT, read, write


def test_the_walk_through_runs(tmp_path):
    write(tmp_path / "dem.tif", hill(41, width_m=250))
    write(tmp_path / "landcover.tif", np.tile(np.repeat([312, 231], 21), (42, 1)), dtype="int16")
    (tmp_path / "site.map").write_text("+t\n0 0 0 0\n1 0 1 0\n1.0 0\n0.1 0 10 2\n0 0 0 100\n30 2\n100 0 100 100\n")
    (tmp_path / "mast.tab").write_text(tab_text(westerly_shares()))
    (tmp_path / "turbine.csv").write_text("speed,power\n3,0\n12,2000\n25,2000\n")
    commands = re.findall(r"(?m)^qgis_process (.*)", (ROOT / "docs/walkthrough.md").read_text(encoding="utf-8"))
    for command in commands:
        done = subprocess.run(
            [ROOT / "tools/qgis_process", *shlex.split(command)], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
    assert 0 < read(tmp_path / "energy.tif").min() < read(tmp_path / "energy.tif").max() < 2 * 8766
    assert abs(read(tmp_path / "speed.tif")[0, 20, 20] - 12) < 0.01
