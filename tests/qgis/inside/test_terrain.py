"""Travel over terrain, on the sample valley."""

import os
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer
from scenes import column, locate, locate_and_load, symbols

VALLEY = Path(os.environ["BOSTON"]).with_name("valley")
FILES = {
    "CUSTOMERS": "villages.geojson",
    "EXISTING": "clinics.geojson",
    "LAND_COVER": "land_cover.tif",
    "LAND_SPEEDS": "speeds.csv",
    "ELEVATION": "elevation.tif",
    "ROADS": "roads.geojson",
}
STUDY = {key: str(VALLEY / name) for key, name in FILES.items()} | {
    "BARRIERS": [str(VALLEY / "river.geojson")],
    **{"WEIGHT": "people", "UNIT": "min", "DIRECTION": "inbound", "TIME_BANDS": "TEMPORARY_OUTPUT"},
    **{"OBJECTIVE": "coverage", "MAX_DISTANCE": 60, "COUNT": 3},
}


def test_the_plan_of_the_command_line_and_its_raster(tmp_path):
    outputs = locate(**STUDY, TIMES=str(tmp_path / "times.tif"))
    assert outputs["OBJECTIVE_VALUE"] == sum(column(outputs["TIME_BANDS"], "demand")[:3]) == 84_073
    written, cover = gdal.Open(outputs["TIMES"]), gdal.Open(STUDY["LAND_COVER"])
    minutes = np.frombuffer(written.ReadRaster(), np.float32)
    assert written.GetGeoTransform() == cover.GetGeoTransform()
    assert ((minutes == 0).sum(), (minutes >= 0).sum()) == (5, 11_168)


def test_a_window_of_a_large_raster(tmp_path):
    wide = str(tmp_path / "wide.tif")
    bounds = {"outputBounds": (250_000, 8_250_000, 750_000, 8_750_000), "xRes": 250, "yRes": 250}
    gdal.Warp(wide, STUDY["LAND_COVER"], dstNodata=0, **bounds)
    outputs = locate(**STUDY | {"LAND_COVER": wide}, TIMES=str(tmp_path / "times.tif"))
    assert outputs["OBJECTIVE_VALUE"] == 84_073 and QgsRasterLayer(outputs["TIMES"]).width() < 200


def test_the_times_are_styled_alike():
    layers = locate_and_load(**STUDY, TIMES="TEMPORARY_OUTPUT")
    bands, raster = layers["Travel time (over terrain)"], list(layers.values())[-1]
    colours = [symbol.color().name() for _, symbol in symbols(bands)]
    items = raster.renderer().shader().rasterShaderFunction().colorRampItemList()
    assert colours == column(bands, "colour") == [item.color.name() for item in items]
    assert [item.value for item in items] == [15, 30, 60, 120, 240, np.inf]


def test_the_times_need_terrain(boston):
    with pytest.raises(QgsProcessingException, match="needs --friction or --land-cover"):
        locate(**boston, TIMES="TEMPORARY_OUTPUT")


def test_a_raster_of_people_comes_unticked_so_that_the_times_show(project):
    people = {"CUSTOMERS": STUDY["LAND_COVER"], "WEIGHT": None, "COUNT": 0}
    locate_and_load(**STUDY | people)
    nodes = project.layerTreeRoot().findLayers()
    assert [node.name() for node in nodes if not node.isVisible()] == ["Allocated customers", "Allocations"]
