"""NetCDF variables through GDAL, which every QGIS has."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ..gdal_access import failing_as


def attributes_of(holder: Any) -> dict[str, Any]:
    return {attribute.GetName(): attribute.Read() for attribute in holder.GetAttributes(["SHOW_ALL=YES"])}


class Variable:
    def __init__(self, dataset: Any, name: str, called: str) -> None:
        self._dataset, self._called = dataset, called  # the dataset must outlive its arrays
        self.array, self.name = dataset.GetRootGroup().OpenMDArray(name), name
        self.dimensions = [dimension.GetName() for dimension in self.array.GetDimensions()]
        self.shape = [dimension.GetSize() for dimension in self.array.GetDimensions()]
        self.unit = self.array.GetUnit() or ""

    @cached_property
    def attributes(self) -> dict[str, Any]:
        return attributes_of(self.array)

    def text(self, attribute: str) -> str:
        return str(self.attributes.get(attribute, ""))

    def read(self, **where: int | slice) -> Array:
        """Unpacked, with NaN for voids. A dimension that is given as a number is dropped."""
        picks = [where.get(name, slice(0, size)) for name, size in zip(self.dimensions, self.shape)]
        starts = [pick.start if isinstance(pick, slice) else pick for pick in picks]
        counts = [pick.stop - pick.start if isinstance(pick, slice) else 1 for pick in picks]
        with failing_as(InputError(f"{self._called} is damaged or cut short at '{self.name}': download it again.")):
            values = np.array(self.array.ReadAsArray(starts, counts) if picks else self.array.ReadAsArray(), float)
        voids = [self.array.GetNoDataValueAsDouble() or np.nan]
        with contextlib.suppress(KeyError, TypeError, ValueError):
            voids.append(float(self.attributes["missing_value"]))
        values = np.where(np.isin(values, voids) | (np.abs(values) > 1e30), np.nan, values)
        kept = [count for pick, count in zip(picks, counts) if isinstance(pick, slice)]
        return values.reshape(kept) * (self.array.GetScale() or 1) + (self.array.GetOffset() or 0)


def variables_of(dataset: Any, called: str) -> dict[str, Variable]:
    names = dataset.GetRootGroup().GetMDArrayNames(["SHOW_ALL=YES"]) or []
    return {name: Variable(dataset, name, called) for name in names}
