"""Files appear whole or not at all."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Union

from .errors import OutputError

PathLike = Union[str, "os.PathLike[str]"]


@contextmanager
def replacing(target: PathLike) -> Iterator[Path]:
    """Yield a hidden scratch path that becomes `target` if the block succeeds, and disappears if it fails."""
    target = Path(target)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.partial{target.suffix}")
    try:
        if target.is_dir():
            raise OutputError(f"The output '{target}' is a folder: give a file name.")
        if target.exists() and not target.stat().st_mode & 0o200:
            raise OutputError(f"The output '{target}' is read-only: make it writable or choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()  # a folder that cannot be written to should fail before the work, not after it
        scratch.unlink()
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise OutputError(
            f"The output '{target}' cannot be written ({error.strerror or error}): "
            "close it in other programs, free some disk space or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
