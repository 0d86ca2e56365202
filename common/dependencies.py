"""Packages that may be absent: whether they are there, and how to get them on this platform."""

from __future__ import annotations

import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from .errors import MissingDependencyError

_PURPOSE = {
    "torch": ("PyTorch", "the networks (the physical method, METHOD 1, works without it)"),
    "optuna": ("Optuna", "a search for settings (TRIALS)"),
    "distributed": ("Dask distributed", "a SCHEDULER"),
}
_private_folders: set[Path] = set()


def look_also_in(folder: Path) -> None:
    """For packages that the user has had installed there. They come first, since QGIS's own may be broken."""
    _private_folders.add(folder)


def is_present(package: str) -> bool:
    return any((folder / package).is_dir() for folder in _private_folders) or bool(importlib.util.find_spec(package))


def require(package: str) -> ModuleType:
    title, purpose = _PURPOSE[package]
    sys.path[:0] = [str(each) for each in _private_folders if (each / package).is_dir() and str(each) not in sys.path]
    try:
        return importlib.import_module(package)
    except Exception as error:  # a broken Torch raises OSError on Windows, and anything at all elsewhere
        absent = isinstance(error, ModuleNotFoundError) and error.name == package
        state = "is not installed" if absent else f"does not load ({' '.join(str(error).split())[:120]})"
        offer = "choose Plugins > Orowind > Install PyTorch, or " * (package == "torch")
        raise MissingDependencyError(
            f"{title} {state} but is needed for {purpose}: {offer}{remedy(package)}."
        ) from error


def remedy(package: str, platform: str = sys.platform) -> str:
    if package != "torch":
        return f"run 'python3 -m pip install {package}' with QGIS's own Python"
    by_hand = {
        "win32": "add python3-torch in the OSGeo4W installer",
        "darwin": "run '/Applications/QGIS.app/Contents/MacOS/bin/python3 -m pip install torch'",
    }.get(platform, "install your distribution's python3-torch, or the CPU build named at pytorch.org")
    return f"{by_hand}, and restart QGIS"
