"""`make demo`: the main jobs through the real qgis_process, on the DEM that Matplotlib ships."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from matplotlib import cbook
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsHillshadeRenderer,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRect, QSize, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

from ..processing_provider import styles
from .rasters import ROOT, qgis_process, write

FOLDER = ROOT / "build/demo"
MAP_CRS = "EPSG:32616"
_PANEL, _CAPTION = 520, 58


def write_inputs() -> None:
    """Jacksboro, Tennessee, in degrees; and a made-up generalised climate with prevailing south-westerlies."""
    sample = np.load(str(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)))
    north = max(sample["ymin"], sample["ymax"])
    transform = rasterio.Affine(float(sample["dx"]), 0, float(sample["xmin"]), 0, -float(sample["dy"]), float(north))
    write(FOLDER / "elevation.tif", sample["elevation"], crs="EPSG:4326", transform=transform)
    prevailing = np.cos(np.radians(np.arange(0, 360, 30) - 240))
    rows = [100 * (1.3 + prevailing) / 15.6, 7.2 + 1.2 * prevailing, 2.1 + 0 * prevailing]
    lines = ["A made-up climate", "1 1 12", "0.1", "100", *(" ".join(f"{value:.2f}" for value in row) for row in rows)]
    (FOLDER / "climate.lib").write_text("\n".join(lines) + "\n")


def run_jobs() -> None:
    jobs: dict[str, dict[str, Any]] = {
        "orographicspeedup": {"HEIGHT": 50, "OUTPUT": FOLDER / "speedup.tif"},
        "windfield": {
            "SPEED": 10,
            "DIRECTION": 300,
            "OUTPUT": FOLDER / "wind_speed.tif",
            "OUTPUT_ARROWS": FOLDER / "arrows.gpkg",
            "OUTPUT_FIELD": FOLDER / "wind.nc",
        },
        "resourcegrid": {
            "CLIMATE": FOLDER / "climate.lib",
            "OUTPUT": FOLDER / "mean_speed.tif",
            "OUTPUT_REPORT": FOLDER / "resource.html",
        },
    }
    for algorithm, parameters in jobs.items():
        print(f"qgis_process run orowind:{algorithm}", flush=True)
        qgis_process(algorithm, ELEVATION=FOLDER / "elevation.tif", Z0=0.1, **parameters)


def styled(file: str, title: str, style: styles.Style) -> Any:
    layer = (QgsRasterLayer if file.endswith(".tif") else QgsVectorLayer)(str(FOLDER / file), title)
    style(layer)
    return layer


def shading(layer: QgsRasterLayer) -> None:
    layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45))
    layer.renderer().setZFactor(1e-5)  # degrees
    layer.setOpacity(0.3)
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)


def draw(panels: list[tuple[str, Any, list[Any]]], path: Path) -> QgsReferencedRectangle:
    picture = QImage(len(panels) * (_PANEL + 10) - 10, _PANEL + _CAPTION, QImage.Format.Format_RGB32)
    picture.fill(QColor("white"))
    painter, settings = QPainter(picture), QgsMapSettings()
    painter.setFont(QFont("DejaVu Sans", 10))
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(MAP_CRS))
    settings.setOutputSize(QSize(_PANEL, _PANEL))
    for index, (caption, layer, above) in enumerate(panels):
        extent = settings.layerExtentToOutputExtent(layer, layer.extent())
        extent.scale(0.85)
        settings.setExtent(extent)
        settings.setLayers([*above, layer])
        job, left = QgsMapRendererSequentialJob(settings), index * (_PANEL + 10)
        job.start()
        job.waitForFinished()
        painter.drawImage(left, 0, job.renderedImage())
        painter.drawText(QRect(left, _PANEL, _PANEL, 26), Qt.AlignmentFlag.AlignCenter, caption)
        ramp = layer.renderer().shader().rasterShaderFunction()
        for step in range(280):
            painter.fillRect(left + 120 + step, _PANEL + 32, 1, 14, ramp.sourceColorRamp().color(step / 279))
        for item, start in ((ramp.colorRampItemList()[0], 40), (ramp.colorRampItemList()[-1], 400)):
            painter.drawText(QRect(left + start, _PANEL + 28, 80, 22), Qt.AlignmentFlag.AlignCenter, item.label)
    painter.end()
    picture.save(str(path))
    return QgsReferencedRectangle(extent, settings.destinationCrs())


def present() -> None:
    speedup = styled("speedup.tif", "Speedup at 50 m", styles.SPEEDUP)
    styles.show_band(speedup, 11)
    speed = styled("wind_speed.tif", "Wind speed at 10 m", styles.SPEED)
    mean = styled("mean_speed.tif", "Mean wind speed at 100 m", styles.SPEED)
    arrows, shade = styled("arrows.gpkg", "Wind arrows", styles.arrows), styled("elevation.tif", "Hillshade", shading)
    panels = [
        ("Speedup at 50 m, wind from 300°", speedup, [shade]),
        ("Wind at 10 m, for 10 m/s from 300°", speed, [arrows, shade]),
        ("Mean speed at 100 m, for a made-up climate", mean, [shade]),
    ]
    project = QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem(MAP_CRS))
    project.viewSettings().setDefaultViewExtent(draw(panels, FOLDER / "demo.png"))
    for layer in (mean, speed, speedup, shade, arrows):
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer).setItemVisibilityChecked(layer in (speedup, shade))
    project.write(str(FOLDER / "demo.qgz"))
    project.clear()


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    write_inputs()
    run_jobs()
    application = QgsApplication([], False)
    application.initQgis()
    present()
    application.exitQgis()
    print(f"Open {FOLDER / 'demo.qgz'} in QGIS, or look at {FOLDER / 'demo.png'}")
