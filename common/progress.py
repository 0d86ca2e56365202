"""How long work reports to whoever started it, and learns that it should stop."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from .errors import CancelledError

Item = TypeVar("Item")
_log = logging.getLogger("orowind")


@dataclass(frozen=True)
class Epoch:
    number: int
    of: int
    training_loss: float
    held_out_error: float
    seconds_left: float

    def __str__(self) -> str:
        return (
            f"Epoch {self.number} of {self.of}: loss {self.training_loss:.4g}, held-out error {self.held_out_error:.4g}"
        )


@dataclass(frozen=True)
class Progress:
    """Callbacks for one piece of work. By default messages go to the `orowind` logger and nothing cancels."""

    on_fraction: Callable[[float], None] = lambda fraction: None
    info: Callable[[str], None] = _log.info
    warn: Callable[[str], None] = _log.warning
    is_cancelled: Callable[[], bool] = lambda: False
    on_epoch: Callable[[Epoch], None] = _log.info

    def check(self) -> None:
        if self.is_cancelled():
            raise CancelledError

    def report(self, fraction: float) -> None:
        """Say how much is done, from 0 to 1. Raises `CancelledError` if the user has asked to stop."""
        self.check()
        self.on_fraction(fraction)

    def part(self, start: float, end: float) -> Progress:
        """Progress for a step that takes this stretch of the whole."""
        return replace(self, on_fraction=lambda fraction: self.on_fraction(start + fraction * (end - start)))

    def without_repeats(self) -> Progress:
        """Each warning once, however many tiles or directions give it."""
        return replace(self, warn=cache(self.warn))

    def each(self, items: Sequence[Item]) -> Iterator[tuple[Item, Progress]]:
        """Every item with its equal share of the progress."""
        for index, item in enumerate(items):
            self.report(index / len(items))
            yield item, self.part(index / len(items), (index + 1) / len(items))
        self.report(1.0)


SILENT = Progress()
