"""What "Locate facilities" gives. Saved models hold these ids: never change them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qgis.core import QgsProcessing

if TYPE_CHECKING:  # the dialog must open without Shapely
    from zfl_geo.styles import LayerName


@dataclass(frozen=True)
class OutputLayer:
    key: str
    label: str
    table: "LayerName"  # in the study's result
    geometry: QgsProcessing.SourceType


# The custom property by which the layers and the group of a plan are known.
OUTPUT_MARK = "zfl_geo/output"

_TYPES = QgsProcessing.SourceType

# From the top of the map down.
OUTPUT_LAYERS = (
    OutputLayer("FACILITIES", "Facilities", "facilities", _TYPES.TypeVectorPoint),
    OutputLayer("CLOSED", "Sites to close", "closed", _TYPES.TypeVectorPoint),
    OutputLayer("ALTERNATIVES", "Runner-up sites", "alternatives", _TYPES.TypeVectorPoint),
    OutputLayer("COMPETITORS_OUT", "Competitors", "competitors", _TYPES.TypeVectorPoint),
    OutputLayer("SUPPLY", "Supply", "supply", _TYPES.TypeVectorLine),
    OutputLayer("CUSTOMERS_OUT", "Allocated customers", "customers", _TYPES.TypeVectorPoint),
    OutputLayer("ALLOCATIONS", "Allocations", "allocations", _TYPES.TypeVectorLine),
    OutputLayer("LEEWAY_OUT", "Leeway", "leeway", _TYPES.TypeVectorPolygon),
    OutputLayer("SERVICE_AREAS", "Service areas", "service_areas", _TYPES.TypeVectorPolygon),
    OutputLayer("TIME_BANDS", "Travel time (over terrain)", "time_bands", _TYPES.TypeVectorPolygon),
    OutputLayer("ZONES_OUT", "Land costs", "zones", _TYPES.TypeVectorPolygon),
)
TIMES = "TIMES"  # a raster, which goes under them all

# In small letters, each is an attribute of the study's result.
OUTPUT_NUMBERS = {
    "TOTAL_COST": "Total cost",
    "FIXED_COST": "Fixed cost",
    "TRANSPORT_COST": "Transport cost",
    "UNSERVED_COST": "Cost of unserved demand",
    "LOWER_BOUND": "Proven lower bound",
    "GAP": "Proven gap",
    "OBJECTIVE_VALUE": "Value of the objective",
    "OBJECTIVE_BOUND": "Proven limit of the objective",
}
