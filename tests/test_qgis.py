"""The plugin in real QGIS: in this process, and through qgis_process."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMeshDatasetIndex,
    QgsMeshLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale, QSize
from terrains import hill, speedup, tab_text, westerly_shares

import orowind
from orowind.processing_provider import styles
from orowind.tools.rasters import command, read, write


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


def test_layers_in_memory_and_on_the_web(run, tmp_path, dem):
    gdal.Translate("/vsimem/dem.tif", str(dem))
    serve = [sys.executable, "-u", "-m", "http.server", "0", "--bind", "127.0.0.1"]
    with subprocess.Popen(serve, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            for source in (
                "/vsimem/dem.tif",
                f"/vsicurl_streaming/http://127.0.0.1:{server.stdout.readline().split()[5]}/dem.tif",
            ):
                found = run(
                    "orographicspeedup", ELEVATION=QgsRasterLayer(source), DIRECTIONS="270", OUTPUT=tmp_path / "o.tif"
                )
                assert read(found["OUTPUT"]) == pytest.approx(speedup(dem, 100), abs=0.01)
        finally:
            server.kill()


def test_a_decimal_comma_locale(run, tmp_path, dem):
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        found = run(
            "orographicspeedup", ELEVATION=dem, HEIGHT="12.5", DIRECTIONS="210; 240,5", OUTPUT=tmp_path / "o.tif"
        )
    finally:
        QLocale.setDefault(usual)
    assert read(found["OUTPUT"]) == pytest.approx(speedup(dem, 12.5, [210, 240.5]), abs=0.01)


def test_stations_from_a_csv_layer_with_numbers_as_text(run, tmp_path, dem):
    (tmp_path / "s.csv").write_text('fid,x,y,speed,wind\n1,9,49.652543,"12,5",NNE\n2,9,49.652543,,90\n')
    layer = QgsVectorLayer(
        f"{(tmp_path / 's.csv').as_uri()}?xField=x&yField=y&crs=EPSG:4326&detectTypes=no", "s", "delimitedtext"
    )
    found = run(
        "gustfactor",
        ELEVATION=dem,
        STATIONS=layer,
        SPEED_FIELD="speed",
        DIRECTION_FIELD="wind",
        OUTPUT=tmp_path / "o.shp",
    )
    assert QgsVectorLayer(found["OUTPUT"]).featureCount() == 2
    found = run("gustfactor", ELEVATION=dem, STATIONS=layer, SPEED_FIELD="speed", SECTORS=2, OUTPUT=tmp_path / "o.gpkg")
    rows = list(QgsVectorLayer(found["OUTPUT"]).getFeatures())
    assert [(row["in_fid"], row["direction"], bool(row["gust_speed"])) for row in rows] == [
        ("1", 0, True),
        ("1", 180, True),
        ("2", 0, False),
        ("2", 180, False),
    ]
    assert rows[0]["gust_speed"] == pytest.approx(12.5 * rows[0]["gust_factor"])


@pytest.mark.usefixtures("run")
def test_algorithms_chain_in_a_saved_model(tmp_path, dem):
    cover = write(tmp_path / "cover.tif", np.full((42, 42), 312), dtype="int16")
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("chain")
    steps = {
        "roughnessfromlandcover": {
            "LANDCOVER": source.fromStaticValue(str(cover)),
            "SCHEME": source.fromStaticValue(0),
        },
        "orographicspeedup": {
            "ELEVATION": source.fromStaticValue(str(dem)),
            "ROUGHNESS": source.fromChildOutput("roughnessfromlandcover", "OUTPUT"),
        },
    }
    for key, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"orowind:{key}")
        child.setChildId(key)
        for name, value in sources.items():
            child.addParameterSources(name, [value])
        model.addChildAlgorithm(child)
    model.toFile(str(tmp_path / "chain.model3"))
    (again := QgsProcessingModelAlgorithm()).fromFile(str(tmp_path / "chain.model3"))
    results, ok = again.run({}, QgsProcessingContext(), feedback := QgsProcessingFeedback())
    assert ok, feedback.textLog()
    forest, hills = (read(results["CHILD_RESULTS"][key]["OUTPUT"]) for key in steps)
    assert hills[9] == pytest.approx(speedup(dem, 100, terrain={"z0_m": forest.mean()})[0], abs=0.01)
