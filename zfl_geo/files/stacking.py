"""Several layers of one file as a single layer."""

from collections.abc import Sequence

import numpy as np
import shapely

from zfl_geo.arrays import Column, Geometries
from zfl_geo.errors import InputError
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.stored import Entry
from zfl_geo.study.inputs.attributes.fields import row_numbers
from zfl_geo.study.layer import Crs, Layer
from zfl_geo.study.wording import listed


def stack(layers: Sequence[Layer], entries: Sequence[Entry], name: str) -> Layer:
    """Fields are matched by name, in any letter case. A new field says which layer each row came from."""
    if len({layer.crs and layer.crs.name for layer in layers}) > 1:
        systems = listed([f"{layer.name} has {layer.crs.name if layer.crs else 'none'}" for layer in layers])
        raise InputError(f"Layers that are read together need one CRS, but {systems}. Convert them to one.")
    spellings: dict[str, str] = {}
    tables = []
    for layer in layers:
        tables.append(
            {spellings.get(field.casefold(), field): cells for field, cells in layer.columns.items()}
        )
        if len(tables[-1]) < len(layer.columns):  # its own fields differ only in case
            tables[-1] = layer.columns
        spellings = {field.casefold(): field for field in layer.columns} | spellings
    sizes = [len(layer.geometry) for layer in layers]
    columns = {
        field: _end_to_end(
            [table.get(field, np.full(size, None)) for table, size in zip(tables, sizes, strict=True)]
        )
        for field in dict.fromkeys(field for table in tables for field in table)
    }
    titles = np.repeat(np.array([entry.name for entry in entries], dtype=object), sizes)
    rows: Column = np.concatenate([row_numbers(layer) for layer in layers])
    if not all(entry.within for entry in entries):  # KML numbers its places throughout, and has `folder`
        columns[distinct_names([*columns, "layer"])[-1]] = titles
        rows = rows.astype(str).astype(object) + " of " + titles
    geometry = np.concatenate([_geometry_in(layers[0].crs, layer) for layer in layers])
    warnings = [warning for layer in layers for warning in layer.warnings]
    return Layer(name, geometry, columns, layers[0].crs, rows, warnings)


def _geometry_in(crs: Crs | None, layer: Layer) -> Geometries:
    """Systems with no code can differ and still share a name, such as 'Transverse Mercator'."""
    own = layer.crs
    if own is None or crs is None or own.wkt == crs.wkt:
        return layer.geometry
    return shapely.transform(layer.geometry, lambda points: own.transform(points, crs))


def _end_to_end(parts: Sequence[Column]) -> Column:
    """What each layer said of its decimal mark is kept only where they all agree."""
    notes = [dict(part.dtype.metadata or {}) for part in parts if part.dtype == object]
    if not notes:
        return np.concatenate(parts)
    shared = {key: value for note in notes for key, value in note.items()}
    if len({note.get("decimal_mark") for note in notes} - {None}) > 1:
        shared["decimal_mark"] = "either"
    return np.concatenate([part.astype(object) for part in parts]).astype(np.dtype(object, metadata=shared))
