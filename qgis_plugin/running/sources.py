"""Opens the input layers, on the thread that owns them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from zfl_geo.errors import InputError

from ..layer_inputs import LAYERS
from ..parameters import parameter_id
from ..raster_inputs import RASTERS, band_key, raster_key
from ..values import Values
from .osm import OsmFile, find_osm_file
from .rasters import RasterSource, open_raster

# The study repairs invalid polygons, where Processing would stop at them or drop them.
_UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


@dataclass(frozen=True)
class Source:
    """An opened layer, which a background thread may read."""

    name: str
    field_names: list[str]
    crs: QgsCoordinateReferenceSystem
    is_table: bool  # it has no geometry
    features: Callable[[QgsFeatureRequest], Iterable[QgsFeature]]
    whole: "Source | None" = None  # the layer that a selection or a filtered source is part of
    osm_file: OsmFile | None = None


Sources = dict[str, list[Source | RasterSource]]  # by their name in `LAYERS`


def open_sources(values: Values) -> Sources:
    """Call this on the main thread. A layer that was named but cannot be opened is an error."""
    sources: Sources = {}
    for role, wanted in LAYERS.items():
        key = parameter_id(role)
        if wanted.several:
            sources[role] = [*_open_several(values, key)]
        elif wanted.holds == "raster" and _is_given(values, key):
            sources[role] = [_open_raster(values, role, key)]
        elif _is_given(values, key):
            sources[role] = [
                replace(_open(values, key), osm_file=find_osm_file(values, key) if role == "roads" else None)
            ]
    for role in RASTERS:
        if _is_given(values, raster_key(role)):
            if role in sources:
                raise InputError(f"Give the {role} as a layer or as a raster, not as both.")
            sources[role] = [_open_raster(values, role, raster_key(role))]
    if "customers" not in sources:
        raise InputError("Choose a layer of customers.")
    return sources


def whole_layer(layer: QgsVectorLayer) -> Source:
    features = QgsVectorLayerFeatureSource(layer).getFeatures
    return Source(layer.name(), layer.fields().names(), layer.crs(), not layer.isSpatial(), features)


def _is_given(values: Values, key: str) -> bool:
    value = values.parameters.get(key)
    return isinstance(value, QgsMapLayer | QgsProcessingFeatureSourceDefinition) or bool(values.text(key))


def _open(values: Values, key: str) -> Source:
    source = values.get(values.tool.parameterAsSource, key)
    if source is None:
        raise InputError(values.tool.invalidSourceError(values.parameters, key))
    value, whole = values.parameters[key], None
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        whole = _source(QgsProcessingUtils.variantToSource(value.source, values.context))
    return _source(source, whole)


def _open_raster(values: Values, role: str, key: str) -> RasterSource:
    layer = values.get(values.tool.parameterAsRasterLayer, key)
    if layer is None:
        raise InputError(values.tool.invalidRasterError(values.parameters, key))
    return open_raster(layer, values.text(band_key(role)), band_key(role))


def _source(source: QgsProcessingFeatureSource, whole: Source | None = None) -> Source:
    def features(request: QgsFeatureRequest) -> Iterable[QgsFeature]:
        return source.getFeatures(request, _UNCHECKED)

    is_table = source.wkbType() == QgsWkbTypes.Type.NoGeometry
    return Source(source.sourceName(), source.fields().names(), source.sourceCrs(), is_table, features, whole)


def _open_several(values: Values, key: str) -> list[Source]:
    layers = values.get(values.tool.parameterAsLayerList, key)
    given = values.parameters.get(key)
    named = len(given) if isinstance(given, list) else int(isinstance(given, str) and given != "")
    if sum(isinstance(layer, QgsVectorLayer) for layer in layers) < max(named, len(layers)):
        # QGIS leaves out what it cannot open, and we might then build on excluded land.
        raise InputError(f"Not every layer of {key} could be opened as a vector layer: {given}")
    return [whole_layer(layer) for layer in layers]
