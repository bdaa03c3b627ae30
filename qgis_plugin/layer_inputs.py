"""The layers that the tools take. An entry here is all that the dialog and the reading need."""

from dataclasses import dataclass
from typing import Literal

from zfl_geo.file_options import TERRAIN


@dataclass(frozen=True)
class LayerInput:
    label: str
    help: str
    # Points and polygons may also come as a table with coordinates or WKT. Of a "table", no place is read.
    holds: Literal["points", "lines", "polygons", "table", "raster"]
    several: bool = False  # any number of layers, each used whole


# By the name of their place in the study's `Inputs`, or of the layer that they are joined to.
LAYERS = {
    "customers": LayerInput(
        "Customers",
        "Where the demand is: points, or a table with coordinates. A polygon counts as a point inside it.",
        "points",
    ),
    "zones": LayerInput(
        "Zones", "Polygons where facilities may stand, with a cost. Default: anywhere, for free.", "polygons"
    ),
    "customers_join": LayerInput(
        "Join to the customers", "Adds its fields, or its places, by a key such as a postcode.", "points"
    ),
    "zones_join": LayerInput(
        "Join to the zones", "Adds its fields, or its polygons, by a key: a table of prices, say.", "polygons"
    ),
    "existing": LayerInput("Existing facilities", "Sites that stay, at no opening cost.", "points"),
    "candidates": LayerInput("Candidate sites", "Build only at these places.", "points"),
    "exclude": LayerInput(
        "Excluded land", "Layers of polygons where nothing may be built.", "polygons", several=True
    ),
    "start": LayerInput("Cooper's starting sites", "Default: chosen at random.", "points"),
    "roads": LayerInput(
        "Roads",
        "Lines to travel along, such as the lines of an OpenStreetMap file. Default: straight lines.",
        "lines",
    ),
    "matrix": LayerInput(
        "Travel matrix",
        "Distances or times from sites to customers, as from QNEAT3, ORS Tools or a spreadsheet.",
        "table",
    ),
    "sources": LayerInput(
        "Sources", "Plants, ports or suppliers, which deliver to the facilities.", "points"
    ),
    "inbound_matrix": LayerInput("Inbound matrix", "With a travel matrix: from sources to sites.", "table"),
    "friction": LayerInput("Friction (minutes for each metre)", TERRAIN["friction"], "raster"),
    "land_cover": LayerInput("Land cover", TERRAIN["land_cover"], "raster"),
    "land_speeds": LayerInput("Speeds of the land cover", TERRAIN["land_speeds"], "table"),
    "elevation": LayerInput("Elevation", TERRAIN["elevation"], "raster"),
    "barriers": LayerInput(
        "Barriers",
        "Layers of lines or polygons on the terrain that only a road can cross.",
        "table",
        several=True,
    ),
    "competitors": LayerInput("Competitors", "For market share: the sites of others.", "points"),
}
