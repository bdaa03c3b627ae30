"""For QGIS's Python: solves with `requests` hidden, then prints which packages other plugins would get."""

import json
import os
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback


class WithoutRequests(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name == "requests" else super().find_spec(name, path, target)


sys.meta_path[sys.meta_path.index(PathFinder)] = WithoutRequests
import_module("folium")

application = QgsApplication([], False)
application.initQgis()
plugin = import_module("zfl_geo_qgis").classFactory(None)
plugin.initProcessing()

zones = str(Path(os.environ["BOSTON"], "zones.geojson"))
study = {"CUSTOMERS": zones, "ZONES": zones, "COST": "home_value", "COUNT": 2, "REPORT": "TEMPORARY_OUTPUT"}
tool = application.processingRegistry().algorithmById("zfl:locatefacilities")
outputs, _ = tool.run(study, QgsProcessingContext(), QgsProcessingFeedback(), catchExceptions=False)

seen = {name: import_module(name).__file__ for name in ("folium", "shapely")}
has_map = "L.map(" in Path(outputs["REPORT"]).read_text(encoding="utf-8")
print(json.dumps({"report has a map": has_map, "requests": sys.modules.get("requests"), **seen}))
plugin.unload()
