"""Boston, for a first try."""

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsProject,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QApplication

from ..bundle import profile_folder

_FILES = Path(__file__).parents[1] / "sample"
_CREDIT = "spData 2.2.1 (CC0): Harrison and Rubinfeld (1978), as corrected by Gilley and Pace (1996)"
_UTM = "EPSG:32619"  # on the datum of the layers, or QGIS would ask which transformation to use


def load_sample(canvas: QgsMapCanvas) -> dict[str, Any]:
    """Puts the sample on the map, and returns the tool's inputs for it."""
    project = QgsProject.instance()
    was_empty = not project.mapLayers()
    outline = QgsFillSymbol.createSimple({"color": "#f7f7f7", "outline_color": "#cccccc"})
    dot = QgsMarkerSymbol.createSimple({"color": "#555555", "outline_style": "no", "size": "0.8"})
    zones = _added("Boston's zones", str(_copy("zones.geojson")), "ogr", outline)
    table = f"{_copy('customers.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    customers = _added("Boston's customers", table, "delimitedtext", dot)

    QApplication.processEvents()  # QGIS gives an empty project its first layer's CRS, a moment later
    if was_empty:
        project.setCrs(QgsCoordinateReferenceSystem(_UTM))
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(zones, zones.extent()))
    canvas.zoomByFactor(1.05)
    layers = {"CUSTOMERS": customers.id(), "ZONES": zones.id()}
    return layers | {"WEIGHT": "population", "COST": "home_value", "RATE": 0.02}


def _copy(name: str) -> Path:
    """Out of the plugin's folder, which Windows could not replace in an upgrade while a layer is open."""
    copy = profile_folder() / "zfl_geo" / "sample" / name
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(_FILES / name, copy)
    return copy


def _added(name: str, source: str, provider: str, symbol: QgsSymbol) -> QgsVectorLayer:
    project = QgsProject.instance()
    for layer in project.mapLayersByName(name):
        if layer.source() == source:
            return layer
    layer = QgsVectorLayer(source, name, provider)
    layer.renderer().setSymbol(symbol)
    metadata = layer.metadata()
    metadata.setRights([_CREDIT])
    layer.setMetadata(metadata)
    project.addMapLayer(layer, addToLegend=False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer
