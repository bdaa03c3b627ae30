"""QGIS's layers as the study's."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from zfl_geo.errors import InputError
from zfl_geo.study.layer import Inputs, Layer

from ..parameters import LAYERS, parameter_id
from ..values import Values
from .attributes import to_column
from .crs import earthly_crs
from .log import Log

# The study repairs invalid polygons, where Processing would stop at them or drop them.
_UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


@dataclass(frozen=True)
class Source:
    """An opened layer, which a background thread may read."""

    name: str
    field_names: list[str]
    crs: QgsCoordinateReferenceSystem
    features: Callable[[QgsFeatureRequest], Iterable[QgsFeature]]
    whole: "Source | None" = None  # the layer that a selection or a filtered source is part of


Sources = dict[str, list[Source]]  # by the name of their place in `Inputs`


def open_sources(values: Values) -> Sources:
    """Call this on the main thread. A layer that was named but cannot be opened is an error."""
    sources = {role: [_open(values, parameter_id(role))] for role in LAYERS if _is_given(values, role)}
    if "customers" not in sources:
        raise InputError("Choose a layer of customers.")
    return sources | {"exclude": _open_exclusions(values)}


def read_inputs(sources: Sources, values: Values, log: Log) -> Inputs:
    log.stage("Reading the layers")
    layers = {role: [_read(source, values, log) for source in group] for role, group in sources.items()}
    exclude = tuple(layers.pop("exclude"))
    return Inputs(**{role: layer for role, (layer,) in layers.items()}, exclude=exclude)


def _is_given(values: Values, role: str) -> bool:
    key = parameter_id(role)
    value = values.parameters.get(key)
    return isinstance(value, QgsVectorLayer | QgsProcessingFeatureSourceDefinition) or bool(values.text(key))


def _open(values: Values, key: str) -> Source:
    source = values.get(values.tool.parameterAsSource, key)
    if source is None:
        raise InputError(values.tool.invalidSourceError(values.parameters, key))
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        raise InputError(
            f"{source.sourceName()} is a table with no geometry. Add it with Layer > Add Layer > "
            "Add Delimited Text Layer, and choose its coordinate fields there."
        )
    value, whole = values.parameters[key], None
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        whole = _source(QgsProcessingUtils.variantToSource(value.source, values.context))
    return _source(source, whole)


def _source(source: QgsProcessingFeatureSource, whole: Source | None = None) -> Source:
    def features(request: QgsFeatureRequest) -> Iterable[QgsFeature]:
        return source.getFeatures(request, _UNCHECKED)

    return Source(source.sourceName(), source.fields().names(), source.sourceCrs(), features, whole)


def _open_exclusions(values: Values) -> list[Source]:
    layers = values.get(values.tool.parameterAsLayerList, "EXCLUDE")
    given = values.parameters.get("EXCLUDE")
    named = len(given) if isinstance(given, list) else int(isinstance(given, str) and given != "")
    if sum(isinstance(layer, QgsVectorLayer) for layer in layers) < max(named, len(layers)):
        # QGIS leaves out what it cannot open, and we would then build on excluded land.
        raise InputError(f"Not every layer of excluded land could be opened as a vector layer: {given}")
    return [
        Source(layer.name(), [], layer.crs(), QgsVectorLayerFeatureSource(layer).getFeatures)
        for layer in layers
    ]


def _read(source: Source, values: Values, log: Log) -> Layer:
    records = []
    for feature in source.features(QgsFeatureRequest()):
        log.stop_if_cancelled()
        records.append((feature.id(), _wkb(feature.geometry()), feature.attributes()))

    positions = None
    if source.whole is not None:
        # A selection comes in no fixed order. It gets the whole layer's, and keeps that layer's row numbers.
        row_of = _row_numbers(source.whole)
        records.sort(key=lambda record: row_of[record[0]])
        positions = np.array([row_of[feature_id] for feature_id, _, _ in records], dtype=int)

    return Layer(
        name=source.name,
        # What is too broken to read, such as a ring of two points, is named by the study as missing.
        geometry=shapely.from_wkb(np.array([wkb for _, wkb, _ in records], object), on_invalid="ignore"),
        columns={
            name: to_column([cells[position] for _, _, cells in records])
            for position, name in enumerate(source.field_names)
        },
        crs=earthly_crs(source.crs, values.context.transformContext()),
        positions=positions,
    )


def _row_numbers(source: Source) -> dict[int, int]:
    ids_only = QgsFeatureRequest().setNoAttributes().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    return {feature.id(): row for row, feature in enumerate(source.features(ids_only), start=1)}


def _wkb(geometry: QgsGeometry) -> bytes | None:
    """Straight segments in two dimensions, which every Shapely reads."""
    if geometry.isEmpty():
        return None
    geometry.convertToStraightSegment()
    shape = geometry.get()
    shape.dropZValue()
    shape.dropMValue()
    return bytes(geometry.asWkb())
