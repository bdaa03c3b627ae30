"""For `qgis --code`: solves Boston through the menu and the dialog, as a planner would, and then quits.

It leaves `tour.json`, which says what it saw, and screenshots in the current folder.
"""

import json
import os
import traceback
from pathlib import Path

from processing.core.ProcessingResults import resultsList
from qgis.core import QgsCoordinateReferenceSystem, QgsFillSymbol, QgsProject, QgsVectorLayer
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTextEdit
from qgis.utils import iface

project, window = QgsProject.instance(), iface.mainWindow()
seen = {}


def wait_for(signal):
    loop = QEventLoop()
    signal.connect(loop.quit)
    loop.exec()


def photograph(widget, name):
    pause = QTimer()
    pause.start(300)  # for Qt to lay the window out
    wait_for(pause.timeout)
    widget.grab().save(f"qgis-{name}.png")


def load_boston():
    folder = Path(os.environ["BOSTON"])
    zones = QgsVectorLayer(str(folder / "zones.geojson"), "zones")
    zones.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "#f7f7f7", "outline_color": "#cccccc"}))
    table = f"{(folder / 'customers.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    for layer in (zones, QgsVectorLayer(table, "customers", "delimitedtext")):
        project.addMapLayer(layer)


def use_dialog():
    dialog = next(
        widget
        for widget in QApplication.topLevelWidgets()
        if isinstance(widget, QgsProcessingAlgorithmDialogBase) and widget.isVisible()
    )
    dialog.resize(980, 800)
    dialog.setParameters({"CUSTOMERS": "customers", "ZONES": "zones"})
    dialog.setParameters({"WEIGHT": "population", "COST": "home_value", "RATE": 0.02})
    photograph(dialog, "dialog")

    QTimer.singleShot(0, dialog.runButton().click)
    wait_for(dialog.algorithmFinished)
    photograph(dialog, "log")
    seen["total"] = dialog.results().get("TOTAL_COST")
    seen["log"] = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()


def show_map():
    tree = project.layerTreeRoot()
    tree.findLayer(project.mapLayersByName("customers")[0]).setItemVisibilityChecked(False)
    window.findChild(QDockWidget, "Browser").hide()
    window.resize(1280, 860)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:26986"))
    photograph(window, "map")
    iface.mapCanvas().zoomToFullExtent()
    wait_for(iface.mapCanvas().mapCanvasRefreshed)
    photograph(window, "map")
    seen["layers"] = [node.name() for node in tree.findLayers()]
    seen["labelled"] = project.mapLayersByName("Facilities")[0].labelsEnabled()
    seen["results viewer"] = [result.name for result in resultsList.getResults()]


def or_quit(step):
    """QGIS would show an exception in a box, and wait for ever."""
    try:
        step()
    except Exception:
        traceback.print_exc()
        os._exit(1)


def tour():
    load_boston()
    menu = next(action.menu() for action in iface.vectorMenu().actions() if action.text() == "zfl-geo")
    actions = {action.text(): action for action in menu.actions()}
    seen["menu"] = list(actions)
    QTimer.singleShot(0, lambda: or_quit(use_dialog))
    actions["Locate facilities…"].trigger()  # returns when the dialog closes
    show_map()
    Path("tour.json").write_text(json.dumps(seen))
    os._exit(0)  # closing the window would ask whether to keep the temporary layers


QTimer.singleShot(0, lambda: or_quit(tour))
