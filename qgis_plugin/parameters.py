"""The tools' inputs, built from the toolkit's own declarations.

Saved models and scripts hold these ids, and each choice's position in its list: never change either.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from zfl_geo.options import DECLARATIONS, DEFAULTS

Parameter: TypeAlias = QgsProcessingParameterDefinition

_POINTS = QgsProcessing.SourceType.TypeVectorPoint
_POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon

# Left alone, QGIS's number boxes stop at 999,999,999, which a plot of land exceeds in many currencies.
_LARGEST_NUMBER = 1e15


@dataclass(frozen=True)
class LayerInput:
    label: str
    help: str
    geometries: tuple[QgsProcessing.SourceType, ...]


# By the name of their place in the study's `Inputs`.
LAYERS = {
    "customers": LayerInput(
        "Customers", "Where the demand is. A polygon counts as a point inside it.", (_POINTS, _POLYGONS)
    ),
    "zones": LayerInput(
        "Zones", "Where facilities may stand, and at what cost. Default: anywhere, for free.", (_POLYGONS,)
    ),
    "existing": LayerInput("Existing facilities", "Sites that stay, at no opening cost.", (_POINTS,)),
    "candidates": LayerInput("Candidate sites", "Build only at these places.", (_POINTS, _POLYGONS)),
    "start": LayerInput("Cooper's starting sites", "Default: chosen at random.", (_POINTS,)),
}

_MAIN = ("customers", "weight", "zones", "cost", "rate", "unit", "facilities")

# Advanced begins with what planners ask for most, and ends with what few need. The rest come between.
_SITES = ("existing", "exclude", "candidates", "candidate_cost")
_LIMITS = ("max_distance", "unserved_cost", "capacity", "capacity_field", "single_source")
_LAST = ("tiles", "method", "relocate", "start", "restarts", "seed")


def parameter_id(name: str) -> str:
    """An option's or a layer's id in QGIS, where FACILITIES is taken by an output."""
    return "COUNT" if name == "facilities" else name.upper()


def input_parameters() -> Iterator[Parameter]:
    """Every input, the few main ones first."""
    yield from map(_parameter, _MAIN)
    rest = [name for name in DECLARATIONS if name not in (*_MAIN, *_SITES, *_LIMITS, *_LAST)]
    for name in (*_SITES, *_LIMITS, *rest, *_LAST):
        parameter = _parameter(name)
        # Optional even with a default, or each new option would make every saved model invalid.
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced | Parameter.Flag.FlagOptional)
        yield parameter


def with_help(parameter: Parameter, text: str) -> Parameter:
    parameter.setHelp(text)
    return parameter


def _parameter(name: str) -> Parameter:
    key = parameter_id(name)
    if name in LAYERS:
        layer = LAYERS[name]
        source = QgsProcessingParameterFeatureSource(
            key, layer.label, layer.geometries, optional=name != "customers"
        )
        return with_help(source, layer.help)
    if name == "exclude":
        layers = QgsProcessingParameterMultipleLayers(key, "Excluded land", _POLYGONS, optional=True)
        return with_help(layers, "Layers of polygons where nothing may be built.")
    if name == "tiles":
        tiles = QgsProcessingParameterString(key, "Report's basemap", optional=True)
        return with_help(tiles, "A tile provider's name, or a URL with {z}, {x} and {y}.")
    return with_help(_option(name), DECLARATIONS[name].help)


def _option(name: str) -> Parameter:
    declaration, default = DECLARATIONS[name], DEFAULTS[name]
    key, label = parameter_id(name), declaration.label
    if name == "crs":
        return QgsProcessingParameterCrs(key, label, optional=True)
    if name == "facilities":
        return QgsProcessingParameterString(key, f"{label} (empty: the cheapest number)", optional=True)
    match declaration.kind:
        case "field":
            # Of any type, since numbers are often stored as text.
            layer = parameter_id(str(declaration.layer))
            return QgsProcessingParameterField(key, label, parentLayerParameterName=layer, optional=True)
        case "choice":
            choices = list(declaration.choices)
            return QgsProcessingParameterEnum(key, label, choices, defaultValue=choices.index(default))
        case "flag":
            return QgsProcessingParameterBoolean(key, label, default)
        case "text":
            return QgsProcessingParameterString(key, label, default, optional=True)
        case "integer":
            whole = QgsProcessingParameterNumber.Type.Integer
            return QgsProcessingParameterNumber(key, label, whole, default, optional=default is None)
        case "number":
            return _number(key, label, default)


def _number(key: str, label: str, default: float | None) -> Parameter:
    real = QgsProcessingParameterNumber.Type.Double
    number = QgsProcessingParameterNumber(key, label, real, default, optional=default is None)
    number.setMaximum(_LARGEST_NUMBER)
    if default is None:
        number.setMinimum(0)  # "Not set" is the step below the minimum, and should be one click from 0
    return number
