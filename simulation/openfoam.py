"""Finding and running OpenFOAM's programs."""

from __future__ import annotations

import os
import shutil
import subprocess  # nosec B404  # two fixed programs, no shell and no user text
from collections import deque
from collections.abc import Generator
from pathlib import Path

from ..common.errors import MissingDependencyError, SimulationError


def locate(program: str = "simpleFoam") -> str:
    found = shutil.which(program)
    if found is None:
        raise MissingDependencyError(
            f"OpenFOAM's {program} is not on the PATH: install OpenFOAM v1912 (on Debian or Ubuntu, "
            "'sudo apt install openfoam'); only simulating needs it."
        )
    return found


def run(program: str, folder: Path) -> Generator[str, None, None]:
    """Yield the program's output line by line. Closing the generator ends the program."""
    # Debian's package needs this one variable; its etc/bashrc points at folders that do not exist.
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(folder)}
    last_lines: deque[str] = deque(maxlen=40)
    with subprocess.Popen(  # nosec B603
        [locate(program)],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                last_lines.append(line.strip())
                yield line
            if process.wait():
                _, _, complaint = " ".join(last_lines).partition("FATAL")
                cause = " ".join(complaint.split())[:200] or "the solution diverged"
                raise SimulationError(f"OpenFOAM's {program} failed ({cause}): try gentler terrain or wider cells.")
        finally:
            process.kill()
