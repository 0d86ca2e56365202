"""The plugin in real QGIS: in this process, and through qgis_process."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMeshDatasetIndex,
    QgsMeshLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from terrains import hill, speedup, tab_text, westerly_shares

import orowind
from orowind.processing_provider import styles
from orowind.tools import package
from orowind.tools.rasters import command, qgis_process, read, write


@pytest.fixture(scope="module")
def run(qgis_app):
    plugin = orowind.classFactory(None)
    plugin.initProcessing()

    def run(name, **values):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"orowind:{name}")
        values = {key: str(value) if isinstance(value, os.PathLike) else value for key, value in values.items()}
        context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
        assert algorithm.checkParameterValues(values, context)[0]
        results, ok = algorithm.run(values, context, feedback)
        assert ok, feedback.textLog()
        assert len(algorithm.shortHelpString()) > 100
        return results

    yield run
    plugin.unload()


@pytest.fixture
def dem(tmp_path):
    return write(tmp_path / "dem.tif", hill(41, width_m=250))


def test_a_crs_set_only_on_the_layer(run, tmp_path, dem):
    layer = QgsRasterLayer(str(write(tmp_path / "bare.tif", hill(41, width_m=250), crs=None)), "bare")
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    results = run("orographicspeedup", ELEVATION=layer, DIRECTIONS="210,240.5", OUTPUT=tmp_path / "out.tif")
    assert read(results["OUTPUT"]) == pytest.approx(speedup(dem, 100, [210, 240.5]), abs=0.01)


def test_from_land_cover_to_sites(run, tmp_path, dem):
    cover = write(tmp_path / "cover.tif", np.tile(np.repeat([523, 231], 21), (42, 1)), dtype="int16")
    z0 = run("roughnessfromlandcover", LANDCOVER=cover, OUTPUT=tmp_path / "z0.tif")["OUTPUT"]
    results = run(
        "roughnessspeedup", ROUGHNESS=z0, SECTORS=4, OUTPUT=tmp_path / "r.tif", OUTPUT_CHANGES=tmp_path / "n.tif"
    )
    assert read(results["OUTPUT_CHANGES"])[[1, 3], 20, 30].tolist() == [0, pytest.approx(2, abs=1)]
    assert read(run("ruggedness", ELEVATION=dem, SLOPE=0.1, RADIUS=500, OUTPUT=tmp_path / "x.tif")["OUTPUT"]).max() > 50
    (tmp_path / "mast.tab").write_text(tab_text(westerly_shares()))
    places = [[9.0, 49.652543], [1.0, 1.0]]
    features = [
        {"type": "Feature", "properties": {"note": "mine"}, "geometry": {"type": "MultiPoint", "coordinates": [at]}}
        for at in places
    ]
    (tmp_path / "sites.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    results = run(
        "resourcegrid",
        ELEVATION=dem,
        ROUGHNESS=z0,
        CLIMATE=tmp_path / "mast.tab",
        MAST="9,49.652543 [EPSG:4326]",
        HEIGHT=50,
        SITES=tmp_path / "sites.geojson",
        OUTPUT=tmp_path / "mean.tif",
        OUTPUT_SITES=tmp_path / "sites.gpkg",
    )
    here, away = QgsVectorLayer(results["OUTPUT_SITES"]).getFeatures()
    assert here["mean_speed"] == pytest.approx(8 * 0.886, rel=0.01)
    assert (here["in_note"], away["note"], bool(away["mean_speed"])) == ("mine", "outside the DEM", False)


def test_importing_a_map(run, tmp_path):
    (tmp_path / "a.map").write_text("+t\n0 0 0 0\n1 0 1 0\n1.0 0\n10 2\n0 0 0 100\n30 2\n100 0 100 100\n")
    results = run(
        "importwaspmap",
        INPUT=tmp_path / "a.map",
        CRS="EPSG:32632",
        OUTPUT=tmp_path / "h.tif",
        OUTPUT_ROUGHNESS=tmp_path / "z.tif",
    )
    assert list(results) == ["OUTPUT"]
    assert read(results["OUTPUT"])[0, 1] == pytest.approx([12.5, 17.5, 22.5, 27.5])


@pytest.mark.parametrize(("crs", "bearing_deg"), [("EPSG:32632", 90), ("EPSG:3413", 36)])
def test_arrows_point_downwind_in_any_crs_and_the_field_is_a_mesh(run, tmp_path, crs, bearing_deg):
    dem = write(tmp_path / "dem.tif", np.zeros((3, 3)))
    outputs = {"OUTPUT": tmp_path / "s.tif", "OUTPUT_ARROWS": tmp_path / "a.gpkg", "OUTPUT_FIELD": tmp_path / "w.nc"}
    results = run("windfield", ELEVATION=dem, SPEED=10, DIRECTION=270, METHOD=1, **outputs)
    mesh = QgsMeshLayer(results["OUTPUT_FIELD"], "wind", "mdal")
    assert any(
        mesh.datasetGroupMetadata(QgsMeshDatasetIndex(group, 0)).isVector() for group in mesh.datasetGroupsIndexes()
    )
    layer, settings = QgsVectorLayer(results["OUTPUT_ARROWS"]), QgsMapSettings()
    layer.setSubsetString("fid = 5")
    styles.arrows(layer)
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    settings.setOutputSize(QSize(101, 101))
    settings.setOutputDpi(300)
    centre = settings.layerToMapCoordinates(layer, next(layer.getFeatures()).geometry().asPoint())
    settings.setExtent(QgsRectangle.fromCenterAndSize(centre, 50, 50))
    settings.setLayers([layer])
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    ink = np.array([(x - 50, 50 - y) for x in range(101) for y in range(101) if image.pixelColor(x, y).value() < 100])
    assert np.degrees(np.arctan2(*ink.mean(0))) == pytest.approx(bearing_deg, abs=8)  # the head holds the most ink


def test_qgis_process_gives_a_sentence_and_no_traceback(tmp_path, dem):
    done = subprocess.run(
        command("orographicspeedup", ELEVATION=dem, HEIGHT=500, OUTPUT=tmp_path / "o.tif"),
        capture_output=True,
        text=True,
    )
    assert done.returncode
    assert "give one from 2 to 300 m" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr


def test_the_zip_runs_in_a_fresh_profile_even_with_a_broken_torch(tmp_path, dem, monkeypatch):
    shutil.unpack_archive(package.build(tmp_path), tmp_path / "plugins")
    monkeypatch.setenv("OROWIND_PLUGINS", str(tmp_path / "plugins"))
    monkeypatch.setenv("OROWIND_PROFILE", str(tmp_path / "profile"))
    qgis_process("orographicspeedup", ELEVATION=dem, OUTPUT=tmp_path / "out.tif")
    assert read(tmp_path / "out.tif")[9] == pytest.approx(speedup(dem, 100)[0], abs=0.01)
    (tmp_path / "torch.py").write_text("raise OSError('WinError 1114')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    qgis_process("orographicspeedup", ELEVATION=dem, METHOD=1, OUTPUT=tmp_path / "out.tif")
    with pytest.raises(RuntimeError, match="PyTorch does not load .*python3-torch"):
        qgis_process("orographicspeedup", ELEVATION=dem, OUTPUT=tmp_path / "out.tif")
