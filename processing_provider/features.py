"""Point layers in and out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ..common.errors import InputError, OutputError
from . import styles
from .inputs import Inputs
from .layers import wkt_of

if TYPE_CHECKING:
    from ..jobs import Site
    from ..jobs.field_output import Arrows

_ARROW_FIELDS = ("height", "speed", "direction", "u", "v", "w", "dx", "dy")


class PointLayer:
    """Every feature comes out again, in order. A multipoint is computed at its first point."""

    def __init__(self, given: Inputs, name: str) -> None:
        self._given = given
        self._source = given.algorithm.parameterAsSource(given.values, name, given.context)
        if self._source is None:
            raise InputError(f"The point layer {name} cannot be opened: check that it exists.")
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        self._features = list(self._source.getFeatures(QgsFeatureRequest(), unchecked))

    def sites(self) -> list[Site]:
        from ..jobs import Point, Site

        crs = wkt_of(self._source.sourceCrs())
        if crs is None:
            raise InputError(f"The point layer '{self._source.sourceName()}' has no CRS: set one in its properties.")
        label = max((self._source.fields().lookupField(name) for name in ("name", "id")), key=lambda at: at >= 0)
        sites = []
        for number, feature in enumerate(self._features, 1):
            vertex = next(iter(feature.geometry().vertices()), None)
            point = None if vertex is None or vertex.isEmpty() else Point(vertex.x(), vertex.y(), crs)
            sites.append(Site(point, str(feature[label] if label >= 0 else number)))
        return sites

    def write(
        self, name: str, title: str, style: styles.Style, numbers: Sequence[str], records: Iterable[Mapping[str, Any]]
    ) -> None:
        """Results keep their names, so an input field of the same name is the one that is renamed."""
        added = [*(QgsField(each, QVariant.Double) for each in numbers), QgsField("note", QVariant.String)]
        taken = {field.name().lower() for field in [*added, *self._source.fields()]}
        fields = QgsFields()
        for field in map(QgsField, self._source.fields()):
            if field.name().lower() in (*numbers, "note"):
                while field.name().lower() in taken:
                    field.setName(f"in_{field.name()}")
            fields.append(field)
        for field in added:
            fields.append(field)
        rows = (
            (feature.geometry(), [*feature.attributes(), *(record[field.name()] for field in added)])
            for feature, record in zip(self._features, records)
        )
        _write(self._given, name, title, style, (fields, self._source.wkbType(), self._source.sourceCrs()), rows)


def write_arrows(given: Inputs, arrows: Arrows, title: str) -> None:
    fields = QgsFields()
    fields.append(QgsField("band", QVariant.Int))
    fields.append(QgsField("time", QVariant.String))
    for name in _ARROW_FIELDS:
        fields.append(QgsField(name, QVariant.Double))
    rows = (
        (QgsGeometry.fromPointXY(QgsPointXY(arrow["x"], arrow["y"])), [arrow[name] for name in fields.names()])
        for arrow in arrows.records()
    )
    style = partial(styles.arrows, speed_map=given.results["OUTPUT"])
    _write(given, "OUTPUT_ARROWS", title, style, (fields, QgsWkbTypes.Type.Point, given.crs()), rows)


def _write(
    given: Inputs,
    name: str,
    title: str,
    style: styles.Style,
    schema: tuple[Any, ...],
    rows: Iterable[tuple[Any, list[Any]]],
) -> None:
    if not given.has(name):
        return
    sink, destination = given.algorithm.parameterAsSink(given.values, name, given.context, *schema)
    for geometry, attributes in rows:
        feature = QgsFeature(schema[0])
        feature.setGeometry(geometry)
        feature.setAttributes(attributes)
        if not sink.addFeature(feature):
            raise OutputError(f"The output '{destination}' cannot be written: choose another format or place.")
    given.results[name] = destination
    styles.deliver(given.context, destination, title, style)
