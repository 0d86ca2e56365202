"""How a turbulence network learns."""

from __future__ import annotations

from typing import Any

from torch import Tensor

from ...common.arrays import Array
from ..learning.ensemble import EnsembleLesson, Inputs, Samples
from ..learning.lesson import span


class TurbulenceLesson(EnsembleLesson):
    kind = "turbulence"
    quantity = "turbulence intensity"
    baseline = "Eurocode"

    def __init__(self, samples: Samples, seed: int, anchored: bool) -> None:
        super().__init__(samples, seed)
        self._anchored = anchored

    def settings(self, from_scratch: bool) -> dict[str, Any]:
        return {**super().settings(from_scratch), "anchored": self._anchored}

    def miss(self, answers: Tensor, observed: Tensor) -> Tensor:
        """In logarithms, whose best guess is the median. That of a relative error lies lower, which is not safe."""
        return 3 * (answers[:, 0] / observed).log().abs().mean()

    def physical(self, inputs: Inputs) -> Array:
        return inputs["eurocode"]

    def valid_ranges(self) -> dict[str, list[float]]:
        return {"height_m": span(self.samples.inputs_of(self.compared)["height_m"])}
