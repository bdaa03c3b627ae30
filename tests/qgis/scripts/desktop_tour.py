"""For `qgis --code`: from a fresh profile and the ZIP to Boston's plan, by menus and dialogs. Then it quits.

It leaves `tour.json`, which says what it saw, and screenshots in the current folder. It styles nothing.
"""

import json
import os
from pathlib import Path

import pyplugin_installer
from desktop import choose, drag_in, log, menu, pause, photograph, press, run, soon, texts, wait_until
from processing.core.ProcessingResults import resultsList
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis.core import QgsApplication, QgsDatumTransform, QgsProject
from qgis.PyQt.QtGui import QTextCursor
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface

LOCATE, SAMPLE = "Locate facilities…", "Try it on Boston…"

project, window = QgsProject.instance(), iface.mainWindow()
seen = {}


def install_the_zip():
    """What the plugin manager's "Install Plugin" button calls."""
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    seen["menu"] = list(menu())


def install_packages(dialog):
    seen["offer"] = " ".join(texts(dialog))
    photograph(dialog, "install")
    press(dialog, "Install")
    wait_until(lambda: "Downloading" not in " ".join(texts(dialog)))
    seen["offline"] = " ".join(texts(dialog))
    photograph(dialog, "offline")

    os.environ.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=os.environ["WHEELS"])
    press(dialog, "Try again")
    wait_until(lambda: not dialog.isVisible())


def filled_in(dialog):
    entered = dialog.createProcessingParameters()
    layers = [project.mapLayer(entered[key] or "") for key in ("CUSTOMERS", "ZONES")]
    return [layer and layer.name() for layer in layers] + [entered["WEIGHT"], entered["COST"]]


def solve_from_the_table(dialog):
    seen["first guess"] = filled_in(dialog)
    seen["labels"] = texts(dialog)
    dialog.setParameters({"RATE": 0.02})
    seen["total"] = run(dialog).get("TOTAL_COST")
    seen["log"] = log(dialog).toPlainText()
    dialog.close()


def stop_a_long_search(dialog):
    def stop():
        wait_until(lambda: "Round" in log(dialog).toPlainText())
        press(dialog, "Stop and keep")

    seen["second guess"] = filled_in(dialog)
    dialog.setParameters({"RATE": 0.02, "COUNT": "5", "METHOD": 1, "RESTARTS": 10**6})
    seen["stopped total"] = run(dialog, stop).get("TOTAL_COST")
    seen["stopped log"] = log(dialog).toPlainText()
    dialog.close()


def solve_the_sample(dialog):
    (zones,) = project.mapLayersByName("Boston's zones")
    seen["sample transformations"] = len(QgsDatumTransform.operations(zones.crs(), project.crs()))
    dialog.resize(980, 780)
    photograph(dialog, "dialog")
    seen["sample total"] = run(dialog).get("TOTAL_COST")
    dialog.resize(980, 568)
    log(dialog).moveCursor(QTextCursor.MoveOperation.Start)
    log(dialog).find("Execution completed")  # scrolls to the summary's end
    log(dialog).moveCursor(QTextCursor.MoveOperation.EndOfLine)
    photograph(dialog, "log")
    dialog.close()


def reach_the_most_people(dialog):
    seen["coverage guess"] = filled_in(dialog)[:3]
    dialog.setParameters({"MAX_DISTANCE": 5, "COUNT": 5})
    dialog.resize(980, 780)
    photograph(dialog, "coverage-dialog")
    seen["covered"] = run(dialog).get("OBJECTIVE_VALUE")
    dialog.close()


def photograph_the_map(name):
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.messageBar().clearWidgets()
    pause(0.6)  # before QGIS begins to draw
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    photograph(window, name)


def layer_panel():
    """For each entry at the top level: its name, whether it is ticked, and its layers' names."""
    return [
        [node.name(), node.isVisible(), [child.name() for child in node.children()]]
        for node in project.layerTreeRoot().children()
    ]


def use_batch_mode():
    tool = QgsApplication.processingRegistry().createAlgorithmById("zfl:locatefacilities")
    dialog = BatchAlgorithmDialog(tool, parent=window)
    table, context = dialog.mainWidget(), createContext()
    table.checkLoadLayersOnCompletion.setChecked(True)
    table.addRow()
    for row, count in enumerate("12"):
        for key, value in {"CUSTOMERS": "Boston's customers", "COUNT": count}.items():
            table.wrappers[row][table.parameter_to_column[key]].setParameterValue(value, context)
        output = table.tblParameters.cellWidget(row + 1, table.parameter_to_column["FACILITIES"])
        output.setValue(str(Path(f"batch{count}.gpkg").resolve()))
    before = len(project.mapLayers())
    dialog.runAlgorithm()
    wait_until(lambda: len(project.mapLayers()) == before + 2)  # newer QGISs run a batch in the background
    on_top = project.layerTreeRoot().findLayers()[:2]
    seen["batch legends"] = [len(node.layer().renderer().categories()) for node in on_top]


def tour():
    QgsApplication.messageLog().messageReceived.connect(lambda text, *_: print(text, flush=True))
    window.resize(1200, 860)
    install_the_zip()
    for name in ("zones.geojson", "customers.csv"):
        drag_in(Path(os.environ["BOSTON"], name))
    (zones,) = project.mapLayersByName("zones")
    style = zones.renderer().dump()

    choose(LOCATE, install_packages, solve_from_the_table)
    photograph_the_map("table-map")
    seen["panel"] = layer_panel()
    seen["labelled"] = project.mapLayersByName("Facilities")[0].labelsEnabled()
    seen["zones restyled"] = zones.renderer().dump() != style
    seen["results viewer"] = [result.name for result in resultsList.getResults()]

    install_the_zip()  # as an upgrade does
    iface.setActiveLayer(project.mapLayersByName("Allocated customers")[0])
    choose(LOCATE, stop_a_long_search)
    seen["second panel"] = layer_panel()

    project.clear()
    choose(SAMPLE, solve_the_sample)
    photograph_the_map("map")
    choose("Reach the most people (maximize coverage)…", reach_the_most_people)
    photograph_the_map("coverage-map")
    seen["coverage group"] = layer_panel()[0][0]
    use_batch_mode()
    Path("tour.json").write_text(json.dumps(seen))
    os._exit(0)  # closing the window would ask whether to keep the temporary layers


soon(tour)
