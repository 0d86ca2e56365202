"""All the series in a set of weather files, and the choice of times among them."""

from __future__ import annotations

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.files import PathLike
from ...common.progress import Progress
from ..gdal_access import open_dataset
from ..values import moment
from . import bands, cf, wrf
from .series import Hints, Series
from .variables import variables_of


def files_matching(pattern: PathLike) -> list[str]:
    paths = [os.fspath(pattern)] if Path(pattern).is_file() else sorted(glob.glob(os.fspath(pattern)))
    if not paths:
        raise InputError(f"The wind file '{pattern}' does not exist: check the path or the pattern.")
    return paths


def series_in(patterns: Sequence[PathLike], hints: Hints, progress: Progress) -> tuple[list[Series], list[str]]:
    """Also the names of all that the files hold."""
    found: list[Series] = []
    held: list[str] = []
    for pattern in patterns:
        for path in files_matching(pattern):
            progress.check()
            dataset = open_dataset(path, gdal.OF_MULTIDIM_RASTER)
            if dataset is None or dataset.GetDriver().ShortName not in ("netCDF", "HDF5"):
                found += bands.series_in(path, hints, held)
                continue
            called = f"The wind file '{Path(path).name}'"
            variables = variables_of(dataset, called)
            held += [name for name, variable in variables.items() if len(variable.dimensions) > 1]
            found += wrf.series_in(variables) if wrf.is_wrf(variables) else cf.series_in(variables, hints, called)
    return found, list(dict.fromkeys(held))


def chosen_times(times: Array | None, wanted: str | None, called: str) -> list[Any]:
    """`wanted` is ISO 8601: a list, whose items may be `start/end`. A file without times gives [None]."""
    if times is None:
        if wanted:
            raise InputError(f"{called} has no times to choose from: leave TIMES empty.")
        return [None]
    chosen = [] if wanted else [times]
    for item in filter(str.strip, (wanted or "").split(",")):
        ends = [moment(end) for end in item.split("/")]
        if len(ends) > 2 or np.isnat(ends).any():
            raise InputError(f"The time '{item.strip()}' is not understood: write 2020-01-31T12:00, or start/end.")
        chosen.append(times[(times >= ends[0]) & (times <= ends[-1])])
        if not chosen[-1].size:
            raise InputError(
                f"{called} has nothing at {item.strip()}: choose among its times, {times[0]} to {times[-1]} UTC."
            )
    return list(np.unique(np.concatenate(chosen)))
