"""Known flows over known ground, made ready for the flow networks to learn from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor

from ...common import resample
from ...common.arrays import Array
from .features import Features
from .linear import LinearFlow, wide_response
from .other_scales import remove_effect, wide_effect
from .relief import SPEEDUP, Relief
from .survey import surveyed
from .wind_frame import SIZE_STEP, WindFrame

WESTERLY = 270.0
MARGIN = 48
_MOST_LABELLED = 128


@dataclass(frozen=True)
class KnownFlow:
    """The wind blows to the right of the map."""

    place: str
    ground_m: Array
    cell_m: float
    log_z0: Array
    heights_m: Array
    flow: Array
    """As `relief` describes it, with NaN for what is not known."""
    relief: Relief | None = None
    """The ground with its surroundings, unless those are a plain."""

    def zoomed(self, factor: float) -> KnownFlow:
        """On finer cells, the same flow shows the network relief wider than a tile; and that cell size is no matter."""
        rows, columns = ((np.arange(int(size * factor)) + 0.5) / factor - 0.5 for size in self.ground_m.shape)
        ground_m, flow = (resample.on_lattice(field, rows, columns) for field in (self.ground_m, self.flow))
        log_z0 = resample.on_lattice(self.log_z0, rows, columns, cubic=False)
        return KnownFlow(self.place, ground_m, self.cell_m / factor, log_z0, self.heights_m, flow)

    def surveyed(self, rng: np.random.Generator) -> KnownFlow:
        return replace(self, ground_m=surveyed(self.ground_m, self.cell_m, rng))

    def zooms(self, rng: np.random.Generator) -> Iterator[KnownFlow]:
        yield self.zoomed(rng.uniform(1.15, 1.6))
        yield self.zoomed(rng.uniform(1.6, 2.6))
        slope = np.hypot(*np.gradient(self.ground_m))
        if np.abs(ndimage.laplace(self.ground_m)).mean() < 0.35 * slope.mean():  # smooth enough to lose nothing
            yield self.zoomed(rng.uniform(0.5, 0.8))


@dataclass(frozen=True)
class Example:
    """In the wind's frame. The flow begins `MARGIN` cells into the features."""

    place: str
    features: Tensor
    scales: Tensor
    heights_cells: Tensor
    flow: Tensor
    wide_ratio: Array | None
    linear_speedup: Array | None

    @classmethod
    def of(cls, known: KnownFlow, rng: np.random.Generator | None = None) -> Example:
        """With `rng`, a part of a large map, to train on. Without, the whole of it, to be scored on."""
        relief = known.relief or Relief.on_a_plain(known.ground_m, known.cell_m, known.log_z0)
        heights_m = known.heights_m.tolist()
        effect = wide_effect(relief, wide_response(relief, heights_m, with_slopes=False), WESTERLY)
        flow = known.flow.astype("f4")
        remove_effect(flow, effect)
        rows, columns = (_part(size, rng) for size in known.ground_m.shape)
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        reach = [range(-MARGIN, -(-size // SIZE_STEP) * SIZE_STEP + MARGIN) for size in shape]
        pivot = (relief.wanted[0].start + rows.stop - 1, relief.wanted[1].start + columns.start)
        features, scales = Features(relief).in_frame(WindFrame([WESTERLY], pivot, *reach), torch.float16)
        ratio = linear = None
        if rng is None:
            ratio = 1 + effect[0, :, ::-1]
            linear = LinearFlow(relief, heights_m, 1).toward(WESTERLY)[SPEEDUP, :, ::-1]
        in_frame = torch.from_numpy(flow[..., rows, columns][..., ::-1, :].astype("f2"))
        heights_cells = torch.tensor(heights_m) / known.cell_m
        return cls(known.place, features[0], scales[0], heights_cells, in_frame, ratio, linear)


def _part(size: int, rng: np.random.Generator | None) -> slice:
    if rng is None or size <= 1.25 * _MOST_LABELLED:
        return slice(0, size)
    first = int(rng.integers(size - _MOST_LABELLED + 1))
    return slice(first, first + _MOST_LABELLED)
