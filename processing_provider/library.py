"""The user's own models. They live in the QGIS profile, outside the plugin's folder, so that upgrades keep them."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

SUFFIX = ".owm"


def profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "orowind"


def models_folder() -> Path:
    return profile_folder() / "models"


def own_models() -> list[Path]:
    return sorted(path for path in models_folder().glob(f"*{SUFFIX}") if not path.name.startswith("."))


def unused_path(name: str) -> Path:
    stem = re.sub(r"[^\w\- ]+", "_", name).strip()[:80] or "model"
    path, number = models_folder() / f"{stem}{SUFFIX}", 1
    while path.exists():
        number += 1
        path = models_folder() / f"{stem} {number}{SUFFIX}"
    return path


def report_of(model: Path) -> Path:
    return model.with_suffix(".html")


def default_model(kind: str) -> Path | None:
    """None stands for the bundled one."""
    name = QgsSettings().value(f"orowind/default_model/{kind}", "")
    return models_folder() / name if name and (models_folder() / name).is_file() else None


def set_default_model(kind: str, path: Path | None) -> None:
    QgsSettings().setValue(f"orowind/default_model/{kind}", path.name if path else "")
