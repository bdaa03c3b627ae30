"""For `qgis --code`: Coquimbo by drive time, through the dialog. It leaves `roads.json` and screenshots."""

import json
import os
from pathlib import Path

from desktop import choose, log, pause, photograph, run, soon, wait_until
from qgis.core import QgsLineSymbol, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface

project, window = QgsProject.instance(), iface.mainWindow()
seen = {}


def solve(dialog):
    dialog.resize(980, 780)
    dialog.setParameters({"ROADS": "roads", "UNIT": 4})
    seen["total"] = run(dialog).get("TOTAL_COST")
    seen["log"] = log(dialog).toPlainText()
    dialog.close()


def tour():
    window.resize(1200, 860)
    sample = Path(os.environ["BOSTON"]).with_name("coquimbo") / "coquimbo.gpkg"
    for name in ("zones", "customers", "roads"):
        layer = project.addMapLayer(QgsVectorLayer(f"{sample}|layername={name}", name))
    layer.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#999999", "width": "0.1"}))
    choose("Locate facilities…", solve)

    for node in project.layerTreeRoot().findLayers():
        node.setItemVisibilityChecked(node.name() not in ("zones", "customers", "Land costs"))
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.messageBar().clearWidgets()
    pause(0.6)
    iface.mapCanvas().setExtent(project.mapLayersByName("Facilities")[0].extent().buffered(500))
    iface.mapCanvas().zoomByFactor(0.75, layer.extent().center().project(1500, 320))
    pause(0.6)  # before QGIS begins to draw
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    photograph(window, "roads")
    Path("roads.json").write_text(json.dumps(seen))
    os._exit(0)  # closing the window would ask whether to keep the temporary layers


soon(tour)
