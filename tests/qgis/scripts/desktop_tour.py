"""For `qgis --code`: solves Boston through the menu, the dialog and batch mode, and then quits.

It leaves `tour.json`, which says what it saw, and screenshots in the current folder.
"""

import json
import os
import traceback
from pathlib import Path

from processing.core.ProcessingResults import resultsList
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsFillSymbol, QgsProject, QgsVectorLayer
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtGui import QTextCursor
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
    dialog.resize(980, 780)
    dialog.setParameters({"CUSTOMERS": "customers", "ZONES": "zones"})
    dialog.setParameters({"WEIGHT": "population", "COST": "home_value", "RATE": 0.02})
    photograph(dialog, "dialog")

    QTimer.singleShot(0, dialog.runButton().click)
    wait_for(dialog.algorithmFinished)
    log = dialog.findChild(QTextEdit, "txtLog")
    dialog.resize(980, 568)
    log.moveCursor(QTextCursor.MoveOperation.Start)
    log.find("Execution completed")  # scrolls to the summary's end
    log.moveCursor(QTextCursor.MoveOperation.EndOfLine)
    photograph(dialog, "log")
    seen["total"] = dialog.results().get("TOTAL_COST")
    seen["log"] = log.toPlainText()
    dialog.close()


def show_map():
    tree = project.layerTreeRoot()
    tree.findLayer(project.mapLayersByName("customers")[0]).setItemVisibilityChecked(False)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.messageBar().clearWidgets()
    window.resize(1200, 860)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    photograph(window, "map")
    iface.mapCanvas().zoomToFullExtent()
    wait_for(iface.mapCanvas().mapCanvasRefreshed)
    photograph(window, "map")
    seen["layers"] = [node.name() for node in tree.findLayers()]
    seen["labelled"] = project.mapLayersByName("Facilities")[0].labelsEnabled()
    seen["results viewer"] = [result.name for result in resultsList.getResults()]


def use_batch_mode():
    tool = QgsApplication.processingRegistry().createAlgorithmById("zfl:locatefacilities")
    dialog = BatchAlgorithmDialog(tool, parent=window)
    table, context = dialog.mainWidget(), createContext()
    table.checkLoadLayersOnCompletion.setChecked(True)
    table.addRow()
    for row, count in enumerate("12"):
        for key, value in {"CUSTOMERS": "customers", "COUNT": count}.items():
            table.wrappers[row][table.parameter_to_column[key]].setParameterValue(value, context)
        output = table.tblParameters.cellWidget(row + 1, table.parameter_to_column["FACILITIES"])
        output.setValue(str(Path(f"batch{count}.gpkg").resolve()))
    dialog.runAlgorithm()
    on_top = project.layerTreeRoot().findLayers()[:2]
    seen["batch legends"] = [len(node.layer().renderer().categories()) for node in on_top]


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
    use_batch_mode()
    Path("tour.json").write_text(json.dumps(seen))
    os._exit(0)  # closing the window would ask whether to keep the temporary layers


QTimer.singleShot(0, lambda: or_quit(tour))
