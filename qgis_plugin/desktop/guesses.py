"""The layers and fields that the dialog opens with. Only the dialog guesses, since there a user sees it."""

import re
from collections.abc import Sequence
from functools import partial

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from zfl_geo.errors import InputError
from zfl_geo.study.inputs.customers import WEIGHT_FIELDS
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.headers import HEAD_ROWS
from zfl_geo.study.inputs.zones import COST_FIELDS

from ..outputs import OUTPUT_MARK
from ..running.crs import make_crs
from ..running.reading import as_layer
from ..running.sources import whole_layer
from ..running.tables import location_in, under_its_header

# For each input: the study's own defaults, and then words that such a field's name often has, best first.
LIKELY_FIELDS = {
    "WEIGHT": (WEIGHT_FIELDS, "weight demand population pop inhabitants households orders sales volume"),
    "COST": (COST_FIELDS, "cost price rent value"),
}
_NOT_AN_AMOUNT = {"id", "code", "class", "rank", "year", "date", "density", "share", "pct", "percent"}
_SAMPLE_ROWS = 20


def likely_customers(layers: Sequence[QgsVectorLayer], active: QgsMapLayer | None) -> QgsVectorLayer | None:
    """Points before polygons; then one with weights, the active one, and the largest."""
    own = [layer for layer in layers if _is_users_own(layer)]
    choices = list(filter(_has_points, own)) or list(filter(_has_polygons, own))
    return max(
        choices,
        key=lambda layer: (likely_field(layer, "WEIGHT") is not None, layer is active, layer.featureCount()),
        default=None,
    )


def likely_zones(layers: Sequence[QgsVectorLayer]) -> QgsVectorLayer | None:
    """The one layer of polygons that seems to hold costs, if there is just one."""
    priced = [
        one for one in layers if _is_users_own(one) and _has_polygons(one) and likely_field(one, "COST")
    ]
    return priced[0] if len(priced) == 1 else None


def likely_field(layer: QgsVectorLayer, key: str) -> str | None:
    defaults, hints = LIKELY_FIELDS[key]
    names = layer.fields().names()
    exact = [name for default in defaults for name in names if name.strip().casefold() == default]
    words = {name: _words(name) for name in names if not _words(name) & _NOT_AN_AMOUNT}
    hinted = (name for hint in hints.split() for name in words if hint in words[name])
    return exact[0] if exact else next((name for name in hinted if _holds_numbers(layer, name)), None)


def _is_users_own(layer: QgsVectorLayer) -> bool:
    """Not an earlier plan's, whether QGIS or the command line made it."""
    return (
        layer.isValid() and not layer.customProperty(OUTPUT_MARK) and "fac_id" not in layer.fields().names()
    )


def _has_polygons(layer: QgsVectorLayer) -> bool:
    return layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry


def _has_points(layer: QgsVectorLayer) -> bool:
    if layer.isSpatial():
        return layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    source, request = whole_layer(layer), Request("customers")
    head = as_layer(source, source.features(QgsFeatureRequest().setLimit(HEAD_ROWS)))
    any_crs = partial(make_crs, datum_choices=QgsProject.instance().transformContext())
    try:
        location_in(under_its_header(head, request), request, any_crs)
    except InputError:
        return False
    return True


def _holds_numbers(layer: QgsVectorLayer, name: str) -> bool:
    """A CSV's fields are all text to QGIS, so its cells must tell."""
    rows = layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLE_ROWS))
    return layer.fields().field(name).isNumeric() or any(re.match(r"\W*\d", str(row[name])) for row in rows)


def _words(name: str) -> set[str]:
    """'landValue2024' gives 'land' and 'value'."""
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
