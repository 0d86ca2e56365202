"""The user's own models. They live in the QGIS profile, outside the plugin's folder, and so survive an upgrade."""

from __future__ import annotations

import re
import sys
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

SUFFIX = ".owm"


def folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "orowind" / "models"


def packages() -> Path:
    """Compiled packages suit one Python only, and an upgrade of QGIS may bring another."""
    return folder().with_name(f"python{sys.version_info.major}.{sys.version_info.minor}")


def own_models() -> list[Path]:
    return sorted(path for path in folder().glob(f"*{SUFFIX}") if not path.name.startswith("."))


def new_path(name: str) -> Path:
    """One that no model has."""
    stem = re.sub(r"[^\w-]+", "_", name).strip("_")[:60] or "model"
    paths = (folder() / f"{stem}{f'_{number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
    return next(path for path in paths if not path.exists())


def report_of(model: Path) -> Path:
    return model.with_suffix(".html")


def default(kind: str) -> Path | None:
    """None for the bundled one."""
    name = QgsSettings().value(f"orowind/default_models/{kind}", "", str)
    return folder() / name if name and (folder() / name).is_file() else None


def set_default(kind: str, model: Path | None) -> None:
    QgsSettings().setValue(f"orowind/default_models/{kind}", model.name if model else "")


def remove(model: Path, kind: str) -> None:
    if default(kind) == model:
        set_default(kind, None)
    model.unlink()
    report_of(model).unlink(missing_ok=True)
