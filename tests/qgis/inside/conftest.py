"""Starts QGIS without a window, and loads the plugin from the profile as QGIS does."""

import json
import os
import sys
from pathlib import Path

import pytest
from qgis import utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

_application = QgsApplication([], True)
_application.initQgis()
sys.path += [
    str(Path(QgsApplication.pkgDataPath(), "python", "plugins")),
    str(Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins")),
]


@pytest.fixture(scope="session", autouse=True)
def plugins():
    utils.available_plugins = ["processing", "zfl_geo_qgis"]
    for name in utils.available_plugins:
        assert utils.loadPlugin(name)
        assert utils.startProcessingPlugin(name)


@pytest.fixture(autouse=True)
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def boston():
    folder = Path(os.environ["BOSTON"])
    table = f"{(folder / 'customers.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    return {
        "CUSTOMERS": QgsVectorLayer(table, "customers", "delimitedtext"),
        "WEIGHT": "population",
        "ZONES": QgsVectorLayer(str(folder / "zones.geojson"), "zones"),
        "COST": "home_value",
        "RATE": 0.02,
    }


@pytest.fixture
def command_line_plan():
    return json.loads(os.environ["COMMAND_LINE_PLAN"])
