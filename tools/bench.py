"""`make bench`: wall time and peak memory of whole runs of qgis_process. `ONLY=size` adds maps of up to 10,000²."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from .. import jobs
from ..common.arrays import Array
from ..models.roughness.synthetic import log_z0_map
from ..simulation import solver, synthetic
from ..simulation.tile import Tile, with_rim
from .desktop import run_on_the_desktop
from .made_up_network import Network, write_points
from .rasters import CENTRE, command, write
from .validation.common import print_head, print_row
from .weather_files import nodes_over, write_climate, write_wind

CELL_M = 50
_LOADING = """
import os, time
from qgis.utils import iface
from qgis.PyQt.QtCore import QTimer

def load():
    started = time.monotonic()
    import orowind
    orowind.classFactory(iface).initGui()
    with open(os.path.join(os.environ["FOLDER"], "seen.json"), "w") as seen:
        seen.write(str(time.monotonic() - started))
    os._exit(0)

QTimer.singleShot(1000, load)
"""


@cache
def ground_m() -> Array:
    return synthetic.corners_m("rolling", np.random.default_rng(0), 1023, CELL_M)[12:-12, 12:-12].astype("f4")


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def dem(self, cells: int) -> Path:
        path = self.folder / f"{cells}.tif"
        return (
            path
            if path.exists()
            else write(
                path, np.pad(ground_m(), (0, max(cells - 1000, 0)), "reflect")[:cells, :cells], CELL_M, tiled=True
            )
        )

    def run(self, algorithm: str, cells: int | None, output: str = "out.tif", **parameters: Any) -> tuple[float, float]:
        """Seconds and gigabytes."""
        terrain = {"ELEVATION": self.dem(cells)} if cells else {}
        line = command(algorithm, OUTPUT=self.folder / output, **terrain, **parameters)
        # A child starts with its parent's peak memory, so a small Python stands between.
        watcher = (
            "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
            "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        )
        started = time.monotonic()
        kilobytes = int(subprocess.check_output([sys.executable, "-c", watcher, *line]))
        return time.monotonic() - started, kilobytes * 1024 / 1e9

    def forecast(self, cells: int, steps: int, heights_m: list[float]) -> Path:
        """Its wind veers by 7 degrees an hour, so that no step can reuse the flow of another."""
        angle = np.radians(200 + 7 * np.arange(steps))[:, None, None, None] + np.linspace(0, 0.15, 12)
        wind_ms = np.stack([np.sin(angle), np.cos(angle)], 1) * -np.log(heights_m)[:, None, None] * np.full((12, 1), 4)
        return write_wind(self.folder / "wind.nc", wind_ms, heights_m, *nodes_over(1.3 * cells * CELL_M, 12))

    def speed(self) -> None:
        foam_s = openfoam_seconds()
        print(f"\nOpenFOAM, 96 x 96 columns of the same terrain, 100 iterations on one core: {foam_s:.0f} s")
        print_head(
            f"On cells of {CELL_M} m and {os.cpu_count()} cores; twelve sectors unless stated",
            ["job", "seconds", "peak GB", "times OpenFOAM's speed", "bare network (s)", "target"],
        )

        def row(
            title: str, measured: tuple[float, float], target: str = "", fields: float = 0, bare_s: float | str = ""
        ) -> None:
            print_row(
                title, *measured, f"{foam_s / 96**2 * fields / measured[0]:,.0f}" if fields else "", bare_s, target
            )

        orography, one_sector_s = partial(self.run, "orographicspeedup"), bare_seconds("flow", 1008)
        orography(32)
        row("start-up, linear", orography(32, METHOD=1))
        row("start-up, with Torch", orography(32))
        row("orography, 400 x 400", orography(400), "15 s, 1.5 GB", 12 * 400**2, 12 * bare_seconds("flow", 400))
        row("orography, 1000 x 1000", orography(1000), "5,000 times", 12e6, 12 * one_sector_s)
        row("orography, linear, 1000 x 1000", orography(1000, METHOD=1), "start-up and 2 s", 12e6)
        z0 = write(self.folder / "z0.tif", np.exp(log_z0_map(np.random.default_rng(0), 1000)), CELL_M)
        row(
            "roughness, 1000 x 1000",
            self.run("roughnessspeedup", None, ROUGHNESS=z0),
            "60 s",
            12e6,
            12 * bare_seconds("roughness", 1000),
        )
        row("roughness, boundary layers", self.run("roughnessspeedup", None, ROUGHNESS=z0, METHOD=1), "60 s", 12e6)
        row(
            "wind field, one wind, 1000 x 1000",
            self.run("windfield", 1000, ROUGHNESS=z0, SPEED=10, DIRECTION=240),
            "",
            1e6,
            one_sector_s,
        )
        row(
            "resource grid, 1000 x 1000",
            self.run("resourcegrid", 1000, CLIMATE=write_climate(self.folder / "c.lib")),
            "",
            12e6,
            12 * one_sector_s,
        )
        levels = [5.0, 10, 20, 30, 50, 70, 100, 150, 200, 300]
        few, many = (self.run("superresolve", 128, WIND=self.forecast(128, steps, levels)) for steps in (2, 14))
        bare_s = bare_seconds("flow", 128) + 10 * bare_seconds("superresolution", 128)
        row(
            "super-resolution, 128 x 128 x 10, each further step",
            ((many[0] - few[0]) / 12, many[1]),
            "0.5 s",
            128**2,
            bare_s,
        )
        bare_s = bare_seconds("flow", 496) + bare_seconds("superresolution", 496)
        for steps, target in ((12, ""), (24, "60 s, the same memory")):
            found = self.run("superresolve", 500, WIND=self.forecast(500, steps, [10]))
            row(f"super-resolution, 500 x 500, {steps} steps", found, target, steps * 500**2, steps * bare_s)
        points = write_points(
            self.folder / "p.geojson", *(CENTRE + np.random.default_rng(0).uniform(-24_000, 24_000, (1000, 2))).T
        )
        row("gust factor, 1,000 stations", self.run("gustfactor", 1000, "out.gpkg", STATIONS=points), "30 s")
        row("turbulence, 1,000 points", self.run("turbulence", 1000, "out.gpkg", POINTS=points), "30 s")
        network = Network(self.folder)
        row(
            "training on 6,000 gust records",
            self.run(
                "traingust",
                None,
                "out.owm",
                ELEVATION=network.dem,
                STATIONS=network.stations,
                OBSERVATIONS=network.table,
            ),
            "120 s",
        )
        (self.folder / "load.py").write_text(_LOADING)
        print_row("loading the plugin", run_on_the_desktop(self.folder / "load.py", self.folder), "", "", "", "0.2 s")
        print_row("longest wait for Cancel, orography, 1000 x 1000", self.longest_wait_s(), "", "", "", "2 s")

    def size(self) -> None:
        print_head("Orography, one direction", ["cells", "seconds", "peak GB"])
        for cells in (32, 1000, 3162, 10_000):
            print_row(f"{cells:,} x {cells:,}", *self.run("orographicspeedup", cells, DIRECTIONS=240))
        print_row("the same, linear", *self.run("orographicspeedup", 10_000, DIRECTIONS=240, METHOD=1))

    def longest_wait_s(self) -> float:
        asked: list[float] = []

        def is_cancelled() -> bool:
            asked.append(time.monotonic())
            return False

        jobs.orographic_speedup(
            jobs.Terrain(self.dem(1000)),
            self.folder / "out.tif",
            directions_deg=[0, 45],
            progress=jobs.Progress(is_cancelled=is_cancelled),
        )
        return float(np.diff(asked).max())


def seconds_of(work: Callable[[], Any]) -> float:
    started = time.monotonic()
    work()
    return time.monotonic() - started


def openfoam_seconds() -> float:
    started = time.monotonic()
    solution = solver.solve(
        Tile(with_rim(ground_m()[:97, :97].astype(float)), CELL_M, 0.03), (1,), solver.STRICT_TOLERANCE
    )[1]
    return (time.monotonic() - started) * 100 / solution.iterations


def bare_seconds(kind: str, cells: int) -> float:
    """One forward pass in float32 over a square."""
    import torch

    from ..models import model_file, networks
    from ..models.orography import features
    from ..models.roughness import fetch, grid_kernel
    from ..models.superresolution import first_guess

    network = networks.for_prediction(model_file.load(None, kind))
    if kind == "roughness":
        return seconds_of(partial(grid_kernel.speedup, network, np.ones((fetch.RINGS, cells, cells), "f4"), 100))
    sizes = (features.FEATURES, features.SCALES) if kind == "flow" else (first_guess.INPUTS, first_guess.SCALES)
    inputs, scales = torch.rand(1, cells, cells, sizes[0]).permute(0, 3, 1, 2), torch.zeros(1, sizes[1], 1, 1)

    def forward() -> None:
        if kind == "flow":
            network.detail(inputs, scales, network.context(inputs, scales), torch.ones(1, 1), 1)
        else:
            network(inputs, scales)

    with torch.inference_mode():
        return min(seconds_of(forward) for _ in range(2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or ["speed"]:
            getattr(Bench(Path(name)), part)()
