"""Geometry as binary formats store it."""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc
import shapely

from zfl_geo import limits
from zfl_geo.arrays import Geometries
from zfl_geo.files.stored import Kind
from zfl_geo.study.inputs.tables.nesting import check_wkb

_MOST_BYTES_A_VERTEX = 40  # x, y, Z and M, and a share of the headers
_KINDS: dict[str, Kind] = {"Point": "points", "Polygon": "polygons", "Surface": "polygons", "Line": "lines"}


def from_wkb(column: pa.Array, name: str, on_invalid: str = "ignore") -> Geometries:
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    limits.check_vertices((pc.sum(pc.binary_length(column)).as_py() or 0) // _MOST_BYTES_A_VERTEX, name=name)
    blobs = column.to_numpy(zero_copy_only=False)
    check_wkb(blobs.tolist(), name)
    return shapely.from_wkb(blobs, on_invalid=on_invalid)


def kind_of(type_names: Iterable[str]) -> Kind:
    """The kind of a layer with geometry types such as 'MultiPolygon Z'."""
    kinds = {next((kind for word, kind in _KINDS.items() if word in name), "mixed") for name in type_names}
    return kinds.pop() if len(kinds) == 1 else "mixed"  # type: ignore[return-value]
