"""Tables from land-cover class to roughness length."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ..common.errors import InputError
from ..common.files import PathLike
from ..common.version import RESOURCES
from . import tables
from .roughness import LARGEST_Z0_M
from .text import read_text

SCHEMES = ("corine", "worldcover", "cci", "cgls", "nlcd")
_UNCLASSIFIED = {"corine": (0, 48, 49, 128, 255, 990, 999), "cgls": (0, 255), "nlcd": (0, 127, 250, 255)}


def scheme_table(scheme: str) -> dict[int, float]:
    """NaN for the codes by which the product says that it does not know."""
    if scheme not in SCHEMES:
        raise InputError(f"The land-cover scheme '{scheme}' is not known: give one of {', '.join(SCHEMES)}.")
    rows = tables.read(RESOURCES / "roughness_lengths.csv").rows
    z0_m = {int(code): float(z0) for name, code, z0, _ in rows if name == scheme}
    if scheme == "corine":  # its rasters number the same classes from 1 to 44
        z0_m.update(enumerate(list(z0_m.values()), 1))
    return {**dict.fromkeys(_UNCLASSIFIED.get(scheme, (0,)), np.nan), **z0_m}


def own_table(path: PathLike) -> dict[int, float]:
    """A table with columns for the class and z0, or JSON as WAsP's tools write it."""
    called = f"The roughness table '{Path(path).name}'"
    if Path(path).suffix.lower() == ".json":
        try:
            entries = json.loads(read_text(path, called)).items()
            pairs = [(float(code), float(z0["z0"] if isinstance(z0, dict) else z0)) for code, z0 in entries]
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f'{called} is not JSON like {{"10": {{"z0": 0.1}}}}: correct it.') from error
    else:
        table = tables.read(path)
        codes = table.numbers(table.column("class", "code", "id", "value", "landcover", "1"))
        z0_m = table.numbers(table.column("z0", "roughness", "roughness_length", "2"))
        pairs = [(code, z0) for code, z0 in zip(codes.tolist(), z0_m.tolist()) if not np.isnan(code)]
    found: dict[int, float] = {}
    for code, z0 in pairs:
        if not (code.is_integer() and 0 <= z0 <= LARGEST_Z0_M) or found.setdefault(int(code), z0) != z0:
            raise InputError(f"{called} gives class {code:g} a roughness of {z0:g}: give it one length from 0 to 5 m.")
    if not found:
        raise InputError(f"{called} has no classes: give rows of a class and its roughness length.")
    return found
