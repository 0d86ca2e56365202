"""Runs a function inside the real QGIS desktop, under Xvfb and in a fresh profile, for tests and screenshots."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .rasters import ROOT


def run_on_the_desktop(script: Path, folder: Path) -> Any:
    """The script calls `when_started`. Returns what its function returned, or a traceback."""
    site_packages = next((ROOT / ".venv/lib").glob("python3*/site-packages"))
    environment = {
        **os.environ,
        "PATH": f"{os.environ.get('OROWIND_QGIS_BIN', '/usr/bin')}:/usr/bin:{os.environ['PATH']}",
        "QT_QPA_PLATFORM": "xcb",
        "FOLDER": str(folder),
        "PYTHONPATH": f"{os.environ.get('PYTHONPATH', '')}:{ROOT}/.venv/plugins:{site_packages}",
    }
    qgis = [
        shutil.which("qgis.bin", path=environment["PATH"]) or "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        str(folder),
        "--code",
        str(script),
    ]
    xvfb = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24", "timeout", "300"]
    done = subprocess.run([*xvfb, *qgis], env=environment, capture_output=True, text=True)
    return json.loads((folder / "seen.json").read_text()) if (folder / "seen.json").exists() else done.stderr


def when_started(use: Callable[[Any, Any, Path], Any]) -> None:
    """`use` gets QGIS's interface, the loaded plugin and the folder."""
    from qgis.PyQt.QtCore import QTimer
    from qgis.utils import iface

    from .. import classFactory

    def main() -> None:
        folder = Path(os.environ["FOLDER"])
        try:
            iface.mainWindow().setGeometry(0, 0, 1400, 900)
            plugin = classFactory(iface)
            plugin.initGui()
            seen = use(iface, plugin, folder)
        except Exception:
            seen = traceback.format_exc()
        (folder / "seen.json").write_text(json.dumps(seen))
        os._exit(0)

    QTimer.singleShot(500, main)


def wait(until: Callable[[], object], seconds: float = 120) -> None:
    from qgis.core import QgsApplication

    deadline = time.monotonic() + seconds
    while not until():
        if time.monotonic() > deadline:
            raise TimeoutError
        QgsApplication.processEvents()
        time.sleep(0.02)


def pause(seconds: float) -> None:
    deadline = time.monotonic() + seconds
    wait(lambda: time.monotonic() > deadline)


def click(button: Any) -> None:
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtTest import QTest

    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def choose_layers(form: Any, **layers: Any) -> None:
    for name, layer in layers.items():
        form.editors[name].widget.combo.setLayer(layer)
