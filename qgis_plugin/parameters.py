"""The tools' inputs, built from the toolkit's own declarations.

Saved models and scripts hold these ids, and each choice's position in its list: never change either.
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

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
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from zfl_geo.declaration import Declaration
from zfl_geo.file_options import JOINED, RASTERS, TABLES, TERRAIN, TERRAIN_RASTERS
from zfl_geo.options import DECLARATIONS, DEFAULTS

from .layer_inputs import LAYERS
from .questions import Question
from .raster_inputs import band_parameter, raster_parameters

Parameter: TypeAlias = QgsProcessingParameterDefinition

_GEOMETRIES = {
    "points": QgsProcessing.SourceType.TypeVectorPoint,
    "lines": QgsProcessing.SourceType.TypeVectorLine,
    "polygons": QgsProcessing.SourceType.TypeVectorPolygon,
    "table": QgsProcessing.SourceType.TypeVector,
}

# Left alone, QGIS's number boxes stop at 999,999,999, which a plot of land exceeds in many currencies.
_LARGEST_NUMBER = 1e15

FILTERED = (
    "customers",
    "zones",
    "existing",
    "candidates",
    "exclude",
    "roads",
    "matrix",
    "land_speeds",
    "barriers",
)
# A list of fields shows those of one layer and takes no number, so these stand in for an option.
STAND_INS = {"weight": ("joined_weight",), "cost": ("joined_cost", "one_cost")}
JOINED_FIELDS = {"customers": "joined_weight", "zones": "joined_cost"}

# Those of the command line's options about files that QGIS needs too.
_FILE_OPTIONS = {
    "x": Declaration("field", "Customers' x or longitude", TABLES["x"], layer="customers"),
    "y": Declaration("field", "Customers' y or latitude", TABLES["y"], layer="customers"),
    "customers_crs": Declaration("text", "Customers' CRS", "For a table of x and y, or a wrongly set layer."),
    "decimal": Declaration(
        "choice", "Decimal mark", "Settles text such as 1,234.", choices=("auto", "point", "comma")
    ),
    **{
        f"{role}_where": Declaration(
            "text",
            f"{LAYERS[role].label}: only where",
            "Such as year=2024 or demand>0. Put a semicolon between several conditions.",
        )
        for role in FILTERED
    },
    **{
        f"{role}_key": Declaration(
            "text",
            f"Key of the {role}' join",
            "The field to join by, or A=B where the joined layer calls it B. A semicolon parts several.",
        )
        for role in JOINED
    },
    "joined_weight": Declaration(
        "field", "Weight field of the joined layer", "Instead of the customers' own.", layer="customers_join"
    ),
    "joined_cost": Declaration(
        "field", "Cost field of the joined layer", "Instead of the zones' own.", layer="zones_join"
    ),
    "one_cost": Declaration("number", "One cost for every zone", "Instead of a cost field."),
    "density": Declaration("flag", "The customers' raster is per km²", RASTERS["density"]),
    "tiles": Declaration(
        "text", "Report's basemap", "A tile provider's name, or a URL with {z}, {x} and {y}."
    ),
}

CHOICES = {name: one.choices for name, one in (DECLARATIONS | _FILE_OPTIONS).items() if one.choices}

_MAIN = ("customers", "weight", "zones", "cost", "roads", "rate", "unit", "facilities")

# Advanced begins with what planners ask for most, and ends with what few need. The rest come between.
_SITES = ("existing", "exclude", "candidates", "candidate_cost")
_LIMITS = (
    *("objective", "cover_share", "max_distance", "max_distance_field", "unserved_cost"),
    *("decay", "competitors", "competitor_id", "attraction", "new_attraction", "aversion"),
    *("capacity", "capacity_field", "size", "load", "single_source"),
)
_TRAVEL = (
    *("travel", "direction", "speed", "speed_unit", "pace", "access_speed"),
    *("oneway", "oneway_forward", "oneway_backward", "roads_join", "roads_tolerance"),
)
_MATRIX = ("matrix", "matrix_from", "matrix_to", "matrix_value", "matrix_unit", "candidate_id", "existing_id")
_JOINS = (
    *("customers_join", "customers_key", "joined_weight"),
    *("zones_join", "zones_key", "joined_cost", "one_cost"),
    *(f"{role}_where" for role in FILTERED),
)
_LAST = ("tiles", "method", "relocate", "start", "restarts", "seed")


def parameter_id(name: str) -> str:
    """An option's or a layer's id in QGIS, where FACILITIES is taken by an output."""
    return "COUNT" if name == "facilities" else name.upper()


def input_parameters() -> Iterator[Parameter]:
    """Every input, the few main ones first."""
    yield from map(_parameter, _MAIN)
    placed = (*_MAIN, *_SITES, *_LIMITS, *TERRAIN, *_TRAVEL, *_MATRIX, *_JOINS, "density", *_LAST)
    rest = [name for name in (*LAYERS, *DECLARATIONS, *_FILE_OPTIONS) if name not in placed]
    for parameter in (
        *map(_parameter, (*_SITES, *_LIMITS, *TERRAIN, *_TRAVEL, *_MATRIX)),
        *(*raster_parameters("customers"), _parameter("density"), *raster_parameters("zones")),
        *(band_parameter(role, f"the {role.replace('_', ' ')}", role.upper()) for role in TERRAIN_RASTERS),
        *map(_parameter, (*_JOINS, *rest, *_LAST)),
    ):
        # Optional even with a default, or each new option would make every saved model invalid.
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced | Parameter.Flag.FlagOptional)
        yield parameter


def question_parameters(question: Question) -> Iterator[Parameter]:
    """Only those that the question has a use for, with its own first."""
    parameters = {parameter.name(): parameter for parameter in input_parameters()}
    for name in question.left_out:
        del parameters[parameter_id(name)]
    main = [_parameter(name) for name in question.main]
    if "facilities" in question.main:
        whole = QgsProcessingParameterNumber.Type.Integer
        count = QgsProcessingParameterNumber("COUNT", "", whole, 5, minValue=0)
        main[question.main.index("facilities")] = with_help(count, "0 shows how the existing ones do alone.")
    for parameter in main:
        del parameters[parameter.name()]
    for parameter in parameters.values():
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced | Parameter.Flag.FlagOptional)
    labels = {parameter_id(name): label for name, label in question.labels.items()}
    for parameter in (*main, *parameters.values()):
        parameter.setDescription(labels.get(parameter.name(), parameter.description()))
        yield parameter


def with_help(parameter: Parameter, text: str) -> Parameter:
    parameter.setHelp(text)
    return parameter


def _parameter(name: str) -> Parameter:
    if name in LAYERS:
        return with_help(_layer(name), LAYERS[name].help)
    declaration = (DECLARATIONS | _FILE_OPTIONS)[name]
    return with_help(_option(name, declaration, DEFAULTS.get(name)), declaration.help)


def _layer(name: str) -> Parameter:
    key, layer = parameter_id(name), LAYERS[name]
    if layer.holds == "raster":
        return QgsProcessingParameterRasterLayer(key, layer.label, optional=True)
    if layer.several:
        return QgsProcessingParameterMultipleLayers(key, layer.label, _GEOMETRIES[layer.holds], optional=True)
    # QGIS offers tables only to an input that takes any vector layer.
    kind = _GEOMETRIES["lines" if layer.holds == "lines" else "table"]
    return QgsProcessingParameterFeatureSource(key, layer.label, [kind], optional=True)


def _option(name: str, declaration: Declaration, default: Any) -> Parameter:
    key, label = parameter_id(name), declaration.label
    if name.endswith("crs"):
        return QgsProcessingParameterCrs(key, label, optional=True)
    if name == "facilities":
        return QgsProcessingParameterString(
            key, f"{label} (empty: the cheapest; needed if land is free)", optional=True
        )
    if name == "cost":
        label = f"{label} (needed with zones)"
    match declaration.kind:
        case "field":
            # Of any type, since numbers are often stored as text.
            layer = parameter_id(str(declaration.layer))
            return QgsProcessingParameterField(key, label, parentLayerParameterName=layer, optional=True)
        case "choice":
            choices = list(declaration.choices)
            position = 0 if default is None else choices.index(default)
            return QgsProcessingParameterEnum(key, label, choices, defaultValue=position)
        case "flag":
            return QgsProcessingParameterBoolean(key, label, bool(default))
        case "text":
            return QgsProcessingParameterString(key, label, default, optional=True)
        case "conditions":
            return QgsProcessingParameterString(key, f"{label} (such as owned=yes)", optional=True)
        case "sizes":
            return QgsProcessingParameterString(key, f"{label} (such as 500:1; 900:1.5)", optional=True)
        case "integer":
            whole = QgsProcessingParameterNumber.Type.Integer
            return QgsProcessingParameterNumber(key, label, whole, default, optional=default is None)
        case "number":
            return _number(key, label, default)


def _number(key: str, label: str, default: float | None) -> Parameter:
    real = QgsProcessingParameterNumber.Type.Double
    number = QgsProcessingParameterNumber(
        key, label, real, default and float(default), optional=default is None
    )
    number.setMaximum(_LARGEST_NUMBER)
    if default is None:
        number.setMinimum(0)  # "Not set" is the step below the minimum, and should be one click from 0
    return number
