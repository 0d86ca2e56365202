"""A forecast's grid as it lies over a fine one: to it by sampling or averaging, and back by interpolation."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse

from ...common import resample
from ...common.arrays import Array


class CoarseGrid:
    def __init__(self, places: Array, shape: tuple[int, int], is_samples: bool) -> None:
        """`places` is each fine cell's fractional (row, column) in the coarse grid, on (2, y, x)."""
        self.places, self.shape, self.is_samples = places, shape, is_samples
        self._steps = np.array([[np.diff(along, axis=axis).mean() for axis in (0, 1)] for along in places])
        self.ratio = float(max(abs(np.linalg.det(self._steps)), 1e-12) ** -0.5)
        self._linear, self._cubic = (_interpolation(places, shape, cubic) for cubic in (False, True))
        self._down = self._sampling() if is_samples or self.ratio < 1.5 else self._averaging()

    def up(self, field: Array) -> Array:
        return _applied(self._linear, field, self.places.shape[1:])

    def up_smoothly(self, field: Array) -> Array:
        """Cubic, and sharpened so that averages come back nearly as they were."""
        if not self.is_samples:
            for axis in (-1, -2):
                field = ndimage.convolve1d(field, np.array([-1, 26, -1]) / 24, axis, mode="nearest")
        return _applied(self._cubic, field, self.places.shape[1:])

    def down(self, field: Array) -> Array:
        """The field counts as 0 beyond the fine grid, so a cell much larger than the DEM has known nothing of it."""
        return _applied(self._down, field, self.shape)

    def blurred(self, field: Array, fine_cells: float) -> Array:
        return ndimage.gaussian_filter(field, [0] * (field.ndim - 2) + [fine_cells / self.ratio] * 2, mode="reflect")

    @property
    def distance_to_node(self) -> Array:
        return np.hypot(*(self.places - self.places.round())).astype("f4")

    def _sampling(self) -> sparse.csr_matrix:
        nodes, size = np.indices(self.shape).astype(float), np.array(self.places.shape[1:])[:, None, None]
        found = np.zeros_like(nodes) + size / 2
        for _ in range(4):
            found = np.clip(found, 0, size - 1)
            miss = nodes - resample.at_points(self.places, found[0], found[1], cubic=False)
            found = found + np.einsum("ij,j...->i...", np.linalg.pinv(self._steps), miss)
        inside = ((found > -2) & (found < size + 1)).all(0)
        return sparse.diags(inside.ravel().astype("f4")) @ _interpolation(found, self.places.shape[1:], cubic=False)

    def _averaging(self) -> sparse.csr_matrix:
        rows, columns = np.rint(self.places).astype(int)
        count = self.shape[0] * self.shape[1]
        cells = np.where(
            (rows >= 0) & (rows < self.shape[0]) & (columns >= 0) & (columns < self.shape[1]),
            rows * self.shape[1] + columns,
            count,
        )
        sizes = np.bincount(cells.ravel(), minlength=count + 1).astype("f4")
        cut_off = np.concatenate([cells[0], cells[-1], cells[:, 0], cells[:, -1]])
        sizes[cut_off] = np.maximum(sizes[cut_off], self.ratio**2)
        return sparse.csr_matrix(
            (1 / sizes[cells.ravel()], (cells.ravel(), np.arange(cells.size))), (count + 1, cells.size)
        )[:count]


def _interpolation(places: Array, shape: tuple[int, ...], cubic: bool) -> sparse.csr_matrix:
    (rows, down), (columns, across) = (resample.taps(along.ravel(), size, cubic) for along, size in zip(places, shape))
    indices = (rows.T[:, :, None] * shape[1] + columns.T[:, None]).astype("i4").ravel()
    starts = np.arange(places[0].size + 1) * len(rows) ** 2
    return sparse.csr_matrix(
        ((down.T[:, :, None] * across.T[:, None]).ravel(), indices, starts), (places[0].size, shape[0] * shape[1])
    )


def _applied(matrix: sparse.csr_matrix, field: Array, shape: tuple[int, ...]) -> Array:
    flat = np.ascontiguousarray(field.reshape(-1, matrix.shape[1]).T, "f4")
    return np.ascontiguousarray((matrix @ flat).T).reshape(*field.shape[:-2], *shape)
