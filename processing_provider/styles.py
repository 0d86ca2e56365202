"""How results look on the canvas."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsArrowSymbolLayer,
    QgsColorRampShader,
    QgsExpressionContextUtils,
    QgsGeometryGeneratorSymbolLayer,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsMeshDatasetIndex,
    QgsMeshLayer,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRectangle,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

Style = Callable[[Any], None]
TITLE_PROPERTY = "orowind/title"
FOLLOWS_PROPERTY = "orowind/follows"
BAND_VARIABLE = "orowind_band"
_BLUE_TO_RED = ("#1d4f91", "#5d9bcb", "#c3dcec", "#f7f7f5", "#fad1b5", "#e07a52", "#a3172b")
_CALM_TO_STRONG = ("#32407f", "#2b7ba0", "#35a58f", "#8ccb66", "#f3e355", "#f39a3b", "#c63a33")
_PALE_TO_DARK = ("#fbf8e6", "#f6d48b", "#e8944f", "#bd4b43", "#5e1f52")
_AROUND_THE_COMPASS = ("#3f63c6", "#41ab70", "#e8c943", "#d3506b", "#3f63c6")


@dataclass(frozen=True)
class Ramp:
    """One scale for all bands, so that switching between them compares like with like."""

    colours: Sequence[str]
    unit: str
    centred: bool = False
    fixed: tuple[float, float] | None = None

    def __call__(self, layer: QgsRasterLayer) -> None:
        low, high = self.fixed or self._range(layer)
        values = [low + (high - low) * step / (len(self.colours) - 1) for step in range(len(self.colours))]
        stops = [QgsGradientStop(i / (len(values) - 1), QColor(c)) for i, c in enumerate(self.colours)][1:-1]
        ramp = QgsColorRampShader(low, high)
        ramp.setSourceColorRamp(QgsGradientColorRamp(QColor(self.colours[0]), QColor(self.colours[-1]), False, stops))
        items = [
            QgsColorRampShader.ColorRampItem(v, QColor(c), f"{v:.4g}{self.unit}") for v, c in zip(values, self.colours)
        ]
        ramp.setColorRampItemList(items)
        ramp.legendSettings().setSuffix(self.unit)
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)
        layer.setCustomProperty(TITLE_PROPERTY, layer.name())
        show_band(layer, 1)

    def _range(self, layer: QgsRasterLayer) -> tuple[float, float]:
        bands = range(1, layer.bandCount() + 1, max(1, layer.bandCount() // 4))
        cuts = [layer.dataProvider().cumulativeCut(band, 0.005, 0.995, QgsRectangle(), 40_000) for band in bands]
        ends = [end for cut in cuts for end in cut if math.isfinite(end)] or [0.0]
        low, high = min(ends), max(ends)
        if self.centred:
            low, high = -max(-low, high, 1), max(-low, high, 1)
        step = 10 ** math.floor(math.log10(max(high - low, 0.01 * abs(high), 1e-3) / 2))
        return math.floor(low / step) * step, max(math.ceil(high / step), math.floor(low / step) + 1) * step


SPEEDUP = Ramp(_BLUE_TO_RED, " %", centred=True)
ANGLE = Ramp(_BLUE_TO_RED, "°", centred=True)
SPEED = Ramp(_CALM_TO_STRONG, " m/s")
DIRECTION = Ramp(_AROUND_THE_COMPASS, "°", fixed=(0, 360))


def amount(unit: str = "") -> Ramp:
    return Ramp(_PALE_TO_DARK, unit)


def band_names(layer: QgsRasterLayer) -> list[str]:
    return [layer.bandName(band).split(": ", 1)[-1] for band in range(1, layer.bandCount() + 1)]


def is_switchable(layer: QgsMapLayer | None) -> bool:
    if not isinstance(layer, QgsRasterLayer) or not layer.customProperty(TITLE_PROPERTY):
        return False
    return layer.bandCount() > 1 and isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer)


def show_band(layer: QgsRasterLayer, band: int) -> None:
    title = layer.customProperty(TITLE_PROPERTY)
    layer.renderer().setBand(band)
    shown = band_names(layer)[band - 1]
    is_news = shown[:1].isdigit() and f"at {shown}" not in title
    if is_news and layer.name().startswith(title):  # a name that the user gave stays
        layer.setName(f"{title} · {shown}")
    layer.emitStyleChanged()
    layer.triggerRepaint()
    for other in QgsProject.instance().mapLayers().values():
        if other.customProperty(FOLLOWS_PROPERTY) == layer.source():
            QgsExpressionContextUtils.setLayerVariable(other, BAND_VARIABLE, band)
            other.triggerRepaint()


def mesh(layer: QgsMeshLayer) -> None:
    """Speed with arrows. It starts unticked, as it would hide the speed map."""
    settings = layer.rendererSettings()
    groups = [
        at for at in layer.datasetGroupsIndexes() if layer.datasetGroupMetadata(QgsMeshDatasetIndex(at, 0)).isVector()
    ]
    for group in groups:
        vectors = settings.vectorSettings(group)
        vectors.setOnUserDefinedGrid(True)
        vectors.setUserGridCellWidth(28)
        vectors.setUserGridCellHeight(28)
        settings.setVectorSettings(group, vectors)
    settings.setActiveScalarDatasetGroup(groups[0] if groups else 0)
    settings.setActiveVectorDatasetGroup(groups[0] if groups else -1)
    layer.setRendererSettings(settings)
    node = QgsProject.instance().layerTreeRoot().findLayer(layer)
    if node:
        node.setItemVisibilityChecked(False)


def arrows(layer: QgsVectorLayer, speed_map: str = "") -> None:
    """Each arrow is a line on the ground, which QGIS then projects: so it is right in any CRS and on a turned map."""
    layer.setCustomProperty(FOLLOWS_PROPERTY, speed_map)
    shaft = QgsArrowSymbolLayer()
    shaft.setIsCurved(False)
    shaft.setArrowWidth(0.35)
    shaft.setArrowStartWidth(0.35)
    shaft.setHeadLength(1.4)
    shaft.setHeadThickness(0.7)
    shaft.subSymbol().setColor(QColor("#14161a"))
    shaft.subSymbol().symbolLayer(0).setStrokeColor(QColor(255, 255, 255, 140))
    shaft.subSymbol().symbolLayer(0).setStrokeWidth(0.1)
    line = 'make_line(translate($geometry, -"dx" / 2, -"dy" / 2), translate($geometry, "dx" / 2, "dy" / 2))'
    generator = QgsGeometryGeneratorSymbolLayer.create(
        {"geometryModifier": f'if("band" = to_int(@{BAND_VARIABLE}), {line}, NULL)', "SymbolType": "Line"}
    )
    lines, points = QgsLineSymbol(), QgsMarkerSymbol()
    lines.changeSymbolLayer(0, shaft)  # the constructors would leave these owned twice, and crash QGIS 3.22
    generator.setSubSymbol(lines)
    points.changeSymbolLayer(0, generator)
    QgsExpressionContextUtils.setLayerVariable(layer, BAND_VARIABLE, 1)
    layer.setRenderer(QgsSingleSymbolRenderer(points))


@dataclass(frozen=True)
class Labelled:
    """Points coloured by a field, and labelled with it. Of a station's many rows, the highest is drawn."""

    field: str
    decimals: int

    def __call__(self, layer: QgsVectorLayer) -> None:
        column = layer.fields().lookupField(self.field)
        ends = [end for end in (layer.minimumValue(column), layer.maximumValue(column)) if isinstance(end, float)]
        low, high = (ends[0], max(ends[-1], ends[0] + 1e-6)) if ends else (0, 1)
        stops = ", ".join(f"{i / (len(_PALE_TO_DARK) - 1)}, '{colour}'" for i, colour in enumerate(_PALE_TO_DARK))
        colour = f'ramp_color(create_ramp(map({stops})), scale_linear("{self.field}", {low}, {high}, 0, 1))'
        symbol = QgsMarkerSymbol.createSimple({"size": "3.4", "color": "#bbbbbb", "outline_color": "#222222"})
        symbol.symbolLayer(0).setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyFillColor, QgsProperty.fromExpression(colour)
        )
        rules = QgsRuleBasedRenderer(symbol)
        label = f'format_number("{self.field}", {self.decimals})'
        if "is_highest" in layer.fields().names():
            rules.rootRule().children()[0].setFilterExpression('"is_highest" = 1')
            rules.rootRule().children()[0].setLabel("highest at each point")
            if "direction" in layer.fields().names():
                label += """ || coalesce(' from ' || round(try(to_real("direction"))) || '°', '')"""
        layer.setRenderer(rules)
        labels, look, halo = QgsPalLayerSettings(), QgsTextFormat(), QgsTextBufferSettings()
        labels.fieldName = label
        labels.isExpression, labels.dist = True, 2
        halo.setEnabled(True)
        look.setBuffer(halo)
        labels.setFormat(look)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)


class _Stylist(QgsProcessingLayerPostProcessorInterface):
    waiting: list[_Stylist] = []
    """QGIS keeps only the C++ half of a post-processor alive."""

    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: QgsMapLayer, _context: Any, _feedback: Any) -> None:
        self._style(layer)


def deliver(context: QgsProcessingContext, destination: str, title: str, style: Style) -> None:
    """Name and style a result, if it is going to be loaded."""
    if context.willLoadLayerOnCompletion(destination):
        details = context.layerToLoadOnCompletionDetails(destination)
        details.name, details.forceName = title, True
        _Stylist.waiting.append(_Stylist(style))
        details.setPostProcessor(_Stylist.waiting[-1])


def deliver_mesh(context: QgsProcessingContext, path: str, output: str, title: str) -> None:
    details = QgsProcessingContext.LayerDetails(title, context.project(), output, QgsProcessingUtils.LayerHint.Mesh)
    context.addLayerToLoadOnCompletion(path, details)
    deliver(context, path, title, mesh)
