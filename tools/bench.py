"""`make bench`: wall time and peak memory of whole runs of qgis_process, start-up included."""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from ..models.roughness.synthetic import log_z0_map
from ..simulation.synthetic import corners_m
from .rasters import command, write
from .validation.common import print_head, print_row


def measure(algorithm: str, **parameters: Any) -> tuple[float, float]:
    """Seconds and gigabytes."""
    started = time.monotonic()
    process = subprocess.Popen(command(algorithm, **parameters), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{algorithm} failed")
    return time.monotonic() - started, usage.ru_maxrss * 1024 / 1e9


def main(folder: Path) -> None:
    random = np.random.default_rng(0)
    dems = {
        size: write(folder / f"{size}.tif", corners_m("rolling", random, size - 1, 50), 50) for size in (32, 400, 1000)
    }
    roughness = write(folder / "z0.tif", np.exp(log_z0_map(random, 1000)), 50)
    runs: list[tuple[str, str, dict[str, Any], str]] = [
        ("start-up: linear model, 32 x 32 cells", "orographicspeedup", {"ELEVATION": dems[32], "METHOD": 1}, ""),
        ("orography, network, 400 x 400", "orographicspeedup", {"ELEVATION": dems[400]}, "15 s, 1.5 GB"),
        ("orography, network, 1000 x 1000", "orographicspeedup", {"ELEVATION": dems[1000]}, ""),
        ("orography, linear, 1000 x 1000", "orographicspeedup", {"ELEVATION": dems[1000], "METHOD": 1}, ""),
        ("roughness, network, 1000 x 1000", "roughnessspeedup", {"ROUGHNESS": roughness}, "60 s"),
        ("roughness, boundary layers, 1000 x 1000", "roughnessspeedup", {"ROUGHNESS": roughness, "METHOD": 1}, "60 s"),
    ]
    print_head(f"Twelve sectors on cells of 50 m, {os.cpu_count()} cores", ["job", "seconds", "peak GB", "target"])
    for title, algorithm, parameters, target in runs:
        print_row(title, *measure(algorithm, OUTPUT=folder / "out.tif", **parameters), target)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
