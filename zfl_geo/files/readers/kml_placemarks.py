"""The shapes and fields of one KML placemark."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from zfl_geo.arrays import Floats
from zfl_geo.files.readers.markup import html_tables

_SHAPES = {"Point", "Model", "LineString", "LinearRing", "Track", "Polygon", "MultiGeometry", "MultiTrack"}
# KML's own fields, under the names that GDAL and QGIS give them.
_OWN_FIELDS = {
    "Name": "name",
    "description": "description",
    "address": "address",
    "snippet": "Snippet",
    "timestamp": "TimeStamp/when",
    "begin": "TimeSpan/begin",
    "end": "TimeSpan/end",
}
_SPACED_COMMA = re.compile(r"\s*,\s*")


@dataclass
class Placemark:
    shapes: dict[int, shapely.Geometry]  # by dimension; none where the geometry is missing or unreadable
    fields: dict[str, str]
    row: int
    folders: tuple[str, ...] = ()  # from the outermost


def read_placemark(element: Element, row: int, name: str) -> Placemark:
    try:
        parts = [part for child in element if child.tag in _SHAPES for part in _parts(child)]
    except (ValueError, IndexError, shapely.errors.GEOSException):
        parts = []
    by_dimension: dict[int, list[shapely.Geometry]] = {}
    for part in parts:
        by_dimension.setdefault(int(shapely.get_dimensions(part)), []).append(part)
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
    shapes = {
        size: group[0] if len(group) == 1 else gather[size](group) for size, group in by_dimension.items()
    }
    return Placemark(shapes, _fields(element, name), row)


def _parts(element: Element) -> list[shapely.Geometry]:
    if element.tag.startswith("Multi"):
        return [part for child in element if child.tag in _SHAPES for part in _parts(child)]
    if element.tag == "Point":
        return list(shapely.points(_vertices(element)))
    if element.tag == "Model":
        return [
            shapely.Point([float(element.findtext(f"Location/{axis}itude", "")) for axis in ("long", "lat")])
        ]
    if element.tag == "Track":
        steps = [(step.text or "").split()[:2] for step in element.findall("coord")]
        return [shapely.LineString(np.array(steps, dtype=float))]
    if element.tag == "Polygon":
        shell = element.findall("outerBoundaryIs/LinearRing")[0]
        holes = element.findall("innerBoundaryIs/LinearRing")
        return [shapely.Polygon(_vertices(shell), [_vertices(hole) for hole in holes])]
    return [shapely.LineString(_vertices(element))]


def _vertices(element: Element) -> Floats:
    vertices = [
        vertex.split(",") for vertex in _SPACED_COMMA.sub(",", element.findtext("coordinates", "")).split()
    ]
    # Four numbers or more are decimal commas, whose first two would be read as a place somewhere else.
    if not vertices or any(len(vertex) < 2 or any(vertex[3:]) for vertex in vertices):
        raise ValueError("not longitude,latitude[,height]")
    return np.array([vertex[:2] for vertex in vertices], dtype=float)


def _fields(element: Element, name: str) -> dict[str, str]:
    own = {"id": element.get("id"), **{field: element.findtext(path) for field, path in _OWN_FIELDS.items()}}
    users = {}
    for data in element.iterfind("ExtendedData//*[@name]"):
        users[data.attrib["name"]] = (data.findtext("value") if data.tag == "Data" else data.text) or ""
    if described := _described(own["description"] or "", name):
        users = described | users
        del own["description"]
    fields = {field: text for field, text in own.items() if text and text.strip()}
    taken = {field.casefold() for field in users}
    # The user's 'name' keeps its spelling, and is not confused with the placemark's label.
    return {
        f"kml_{field}" if field.casefold() in taken else field: text for field, text in fields.items()
    } | users


def _described(description: str, name: str) -> dict[str, str]:
    """ArcGIS puts the fields in the balloon, as a table of names and values."""
    if "<table" not in description.lower():
        return {}
    rows = [row for table in html_tables(description, name) for row in table if len(row) == 2 and row[0]]
    return {field.removesuffix(":"): "" if value == "<Null>" else value for field, value in rows}
