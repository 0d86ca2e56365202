"""Files appear whole or not at all."""

from __future__ import annotations

import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Union

from .errors import OutputError

PathLike = Union[str, "os.PathLike[str]"]


def check_writable(target: PathLike) -> Path:
    """So that a job fails before its work, not after it. Returns a free hidden path beside `target`."""
    target = Path(target)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.partial{target.suffix}")
    with _failing_to_write(target):
        if target.is_dir():
            raise OutputError(f"The output '{target}' is a folder: give a file name.")
        if target.exists() and not target.stat().st_mode & 0o200:
            raise OutputError(f"The output '{target}' is read-only: make it writable or choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
        scratch.unlink()
    return scratch


@contextmanager
def replacing(target: PathLike) -> Iterator[Path]:
    """Yield a hidden scratch path that becomes `target` if the block succeeds, and disappears if it fails."""
    scratch = check_writable(target)
    try:
        with _failing_to_write(target):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            os.replace(scratch, target)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def optional_text_file(target: PathLike | None) -> Iterator[Callable[[Callable[[], str]], object]]:
    """Yield a function that takes the maker of the text, and calls it only if there is a target."""
    if target is None:
        yield lambda _: None
        return
    with replacing(target) as scratch:
        yield lambda make: scratch.write_text(make(), encoding="utf-8")


@contextmanager
def _failing_to_write(target: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"The output '{target}' cannot be written ({error.strerror or error}): "
            "close it in other programs, free some disk space or choose another place."
        ) from error
