"""Rasters for the customers and the zones. QGIS has no input that takes both a raster and a selection."""

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterBand,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
    QgsRasterLayer,
)

RASTERS = {
    "customers": (
        "Customers as a raster",
        "Instead of a layer of customers: each cell is one, of that weight.",
    ),
    "zones": (
        "Zones as a raster",
        "Instead of polygons: each cell's value is its land cost. No data is closed.",
    ),
}
_KINDS = (QgsProcessingUtils.LayerHint.Vector, QgsProcessingUtils.LayerHint.Raster)


def raster_key(role: str) -> str:
    return f"{role.upper()}_RASTER"


def band_key(role: str) -> str:
    return f"{role.upper()}_BAND"


def raster_parameters(role: str) -> Iterator[QgsProcessingParameterDefinition]:
    label, help = RASTERS[role]
    raster = QgsProcessingParameterRasterLayer(raster_key(role), label, optional=True)
    raster.setHelp(help)
    yield from (raster, band_parameter(role, f"the {role}' raster", raster.name()))


def band_parameter(role: str, noun: str, raster: str) -> QgsProcessingParameterDefinition:
    band = QgsProcessingParameterBand(band_key(role), f"Band of {noun}", None, raster, True)
    band.setHelp("Needed if the raster has several.")
    return band


def with_rasters_apart(parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
    """Lets scripts say CUSTOMERS=people.tif, as on the command line."""
    moved: dict[str, Any] = {}
    for role in RASTERS:
        value = parameters.get(role.upper())
        layer = value
        if isinstance(value, str) and value:  # a GeoPackage may hold both kinds, and features come first
            found = (QgsProcessingUtils.mapLayerFromString(value, context, True, kind) for kind in _KINDS)
            layer = next((each for each in found if each is not None), None)
        if isinstance(layer, QgsRasterLayer) and not parameters.get(raster_key(role)):
            moved |= {role.upper(): None, raster_key(role): value}
    return parameters | moved
