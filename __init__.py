"""Orowind: what the wind does over terrain. QGIS enters here; scripts use `orowind.jobs`."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin.shell import OrowindPlugin  # here, so that the package imports without QGIS

    return OrowindPlugin(iface)
