"""A table parameter: a file as its author saved it, or any layer's attributes."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsFeatureRequest, QgsProcessingAlgorithm, QgsProcessingContext, QgsVectorLayerFeatureSource
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from .layers import file_of

if TYPE_CHECKING:
    from ..geodata.tables import Table

_READ_FROM_THE_FILE = (".csv", ".txt", ".tsv", ".dat", ".gz", ".xlsx")


def plain(value: Any) -> Any:
    """An attribute without Qt's types."""
    if isinstance(value, QDateTime):
        return value.toString(Qt.DateFormat.ISODate) or None
    if isinstance(value, QDate):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if type(value).__name__ == "QVariant" else value


@dataclass(frozen=True)
class TableInput:
    name: str
    path: str | None = None
    fields: tuple[str, ...] = ()
    source: Any = None

    @classmethod
    def of(cls, algorithm: QgsProcessingAlgorithm, values: dict[str, Any], name: str, context: QgsProcessingContext) -> TableInput:
        value = values.get(name)
        if isinstance(value, str) and value.lower().endswith(_READ_FROM_THE_FILE) and Path(value).is_file():
            return cls(Path(value).name, value)
        layer = algorithm.parameterAsVectorLayer(values, name, context)
        if layer is None:
            return cls(str(value), str(value))
        # QGIS reads a title row or UTF-16 as nonsense, so an untouched text file is read afresh.
        untouched = not (layer.subsetString() or layer.isModified() or layer.vectorJoins())
        if untouched and layer.providerType() == "ogr" and file_of(layer).lower().endswith(_READ_FROM_THE_FILE[:-1]):
            return cls(layer.name(), file_of(layer))
        return cls(layer.name(), None, tuple(layer.fields().names()), QgsVectorLayerFeatureSource(layer))

    def read(self) -> Table:
        from ..geodata import tables

        if self.path is not None:
            return tables.read(self.path)
        features = self.source.getFeatures(QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry))
        rows = [["" if (value := plain(each)) is None else str(value) for each in f.attributes()] for f in features]
        return tables.Table(self.name, list(self.fields), rows)
