"""Roads that are a layer of an OpenStreetMap file. The file is read instead, as the command line reads it,
because QGIS's layer has lost its turn bans, barriers and signals."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProviderRegistry, QgsVectorLayer

from zfl_geo.files.osm.roads import FIELDS, FORMATS

from ..values import Values

LEFT_OUT = (
    "Read {name} as QGIS shows it, since {reason}. That leaves out the file's turn bans, barriers, signals "
    "and squares, so trips may differ from those on the whole file."
)


@dataclass(frozen=True)
class OsmFile:
    path: Path
    obstacle: str | None  # why the file cannot stand in for the layer


def find_osm_file(values: Values, key: str) -> OsmFile | None:
    """Call this on the main thread."""
    layer = values.get(values.tool.parameterAsVectorLayer, key)
    if layer is None or layer.providerType() != "ogr":
        return None
    path = Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("path") or "")
    if path.suffix.lower() not in FORMATS or not path.is_file():
        return None
    return OsmFile(path, _obstacle(layer, values.parameters[key], values))


def _obstacle(layer: QgsVectorLayer, given: Any, values: Values) -> str | None:
    is_part = isinstance(given, QgsProcessingFeatureSourceDefinition) and (
        given.selectedFeaturesOnly or given.featureLimit >= 0 or getattr(given, "filterExpression", "")
    )
    if is_part or layer.subsetString():
        return "only some of its lines are chosen"
    if len(layer.fields()) > len(layer.dataProvider().fields()):
        return "it has fields that were added"
    asked = " ".join(text for key in ("SPEED", "ONEWAY", "ROADS_WHERE") for text in values.texts(key)).lower()
    used = [name for name in layer.fields().names() if name not in FIELDS and name.lower() in asked]
    return f"its field {used[0]!r} is used" if used else None
