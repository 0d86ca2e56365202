"""Installs a package with pip into a private folder, so that QGIS's own packages stay as they are."""

from __future__ import annotations

import shutil
import subprocess  # nosec B404
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from .errors import MissingDependencyError
from .progress import Progress


def python_of_qgis() -> Path:
    """Inside QGIS, `sys.executable` may be QGIS itself."""
    version, own = f"python{sys.version_info.major}.{sys.version_info.minor}", Path(sys.executable or ".")
    prefix = Path(sys.prefix)
    for path in (prefix / "python.exe", prefix / "bin" / version, own.parent / version, own.parent / "bin/python3"):
        if path.is_file():
            return path
    raise MissingDependencyError(
        "QGIS's own Python program was not found: install PyTorch by hand, as the manual says."
    )


def install(package: str, folder: Path, index_url: str, progress: Progress) -> None:
    """The folder is replaced only once all has been installed."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".installing") as scratch:
        target, log = Path(scratch) / "packages", Path(scratch) / "log"
        command = [
            str(python_of_qgis()),
            "-m",
            "pip",
            "install",
            "--no-input",
            "--only-binary=:all:",
            f"--target={target}",
        ]
        command += [*[f"--index-url={index_url}"] * bool(index_url), package]
        hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        with log.open("wb") as output:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, creationflags=hidden
            )  # nosec B603
        try:
            while process.poll() is None:
                progress.check()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.2)
        finally:
            process.kill()
            process.wait()
        if process.returncode:
            cause = (log.read_text("utf-8", "replace").strip().splitlines() or ["no message"])[-1][:200]
            raise MissingDependencyError(
                f"pip could not install {package} ({cause}): check that pip is there and the network works."
            )
        shutil.rmtree(folder, ignore_errors=True)
        target.rename(folder)
