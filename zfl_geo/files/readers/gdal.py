"""Vector formats that GDAL reads: GeoPackage, Shapefile, GeoJSON, FlatGeobuf, GML, MapInfo and more."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import pyogrio
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import GEOSException

from zfl_geo import limits
from zfl_geo.arrays import Geometries
from zfl_geo.errors import InputError
from zfl_geo.files.readers.wkb import from_wkb, kind_of
from zfl_geo.files.stored import Entry, Kind, Stored
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.location_columns import names_a_location

# GDAL picks a driver by content, and some drivers follow links to other files and to servers. So a file must
# begin as its extension promises.
_OPENINGS = {
    ".gpkg": ("GeoPackage", rb"SQLite format 3\0"),
    ".shp": ("shapefile", rb"\0\0\x27\x0a"),
    ".fgb": ("FlatGeobuf file", rb"fgb"),
    ".mif": ("MapInfo file", rb"(?is)(?!.*<OGR)(\xef\xbb\xbf)?\s*version\s"),
    ".tab": ("MapInfo table", rb"(?is)(?!.*<OGR)\s*!table"),
}
# At this step a circle loses 0.005% of its area, against 0.08% at GDAL's own 4 degrees.
_ARC_STEP_DEGREES = "1"
_BATCH_ROWS = 10_000


def entries(path: Path, request: Request) -> list[Entry]:
    if path.is_dir() != (path.suffix.lower() == ".gdb"):
        raise InputError(f"{path.name} is not what its extension says: only a File Geodatabase is a folder.")
    check_opening(path)
    return layers_of(str(path.absolute()), path.name, request)


def check_opening(path: Path) -> None:
    if path.suffix.lower() in _OPENINGS:
        description, opening = _OPENINGS[path.suffix.lower()]
        with path.open("rb") as file:
            if not re.match(opening, file.read(4096)):
                raise InputError(f"{path.name} is not a {description}, or it is damaged. Export it again.")


def layers_of(source: str | bytes, file_name: str, request: Request) -> list[Entry]:
    with _reading(file_name):
        return [
            Entry(layer, _kind(source, layer, declared, request), partial(load, source, layer, request))
            for layer, declared in pyogrio.list_layers(source)
            if layer != "layer_styles"
        ]


def load(source: str | bytes, layer: str | None, request: Request, name: str, **options: Any) -> Stored:
    with _reading(name):
        if isinstance(source, str):  # text in memory is counted beforehand, and is slow to open twice
            count = pyogrio.read_info(source, layer=layer, **options)["features"]
            limits.check_rows(count, name=name, role=request.role)
        with pyogrio.raw.open_arrow(
            source, layer=layer, use_pyarrow=True, batch_size=_BATCH_ROWS, return_fids=True, **options
        ) as (meta, reader):
            limits.check_columns(len(meta["fields"]), name=name)
            table, geometry = _read_batches(reader, bool(meta["geometry_type"]), request, name)
        if meta["geometry_type"] and geometry is None:
            geometry = _segmentised(source, layer=layer, **options)
    return Stored(_users_fields(table, source), geometry, meta["crs"])


@contextmanager
def configured(**settings: str) -> Iterator[None]:
    before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
    pyogrio.set_gdal_config_options(settings)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def _users_fields(table: pa.Table, source: str | bytes) -> pa.Table:
    """Less what GDAL made up. A database's key, or a GeoJSON feature's "id", is a field to its users."""
    key, fields = table[0], table.remove_column(0)
    if isinstance(source, bytes):
        is_own = not np.array_equal(key, np.arange(len(key))) and "id" not in fields.column_names
        return fields.add_column(0, "id", key) if is_own else fields
    return table if source.lower().endswith((".gpkg", ".gdb")) else fields


def _read_batches(
    reader: pa.RecordBatchReader, has_geometry: bool, request: Request, name: str
) -> tuple[pa.Table, Geometries | None]:
    """A layer past the limits is refused before it is all in memory. Curves leave the geometry None."""
    schema = reader.schema
    fields = list(range(len(schema) - has_geometry))  # the geometry comes last
    batches, parts = [], [np.empty(0, dtype=object)]
    rows = vertices = 0
    is_straight = has_geometry
    for batch in reader:
        rows += batch.num_rows
        limits.check_rows(rows, name=name, role=request.role)
        batches.append(batch.select(fields))
        if has_geometry:
            try:
                parts.append(from_wkb(batch.columns[-1], name, on_invalid="raise"))
            except (GEOSException, NotImplementedError):
                is_straight = False
                continue
            if not request.wants_points:
                vertices += int(shapely.get_num_coordinates(parts[-1]).sum())
                limits.check_vertices(vertices, name=name, role=request.role)
    table = pa.Table.from_batches(batches, pa.schema([schema[field] for field in fields]))
    return table, np.concatenate(parts) if is_straight else None


def segmentise_wkt(texts: list[str]) -> Geometries:
    """Geometry from WKT that may hold curves; None where it cannot be read."""
    rows = "".join(f'"{" ".join(text.replace(chr(34), " ").split())}",0\n' for text in texts)
    with _reading("WKT"), TemporaryDirectory() as folder:
        table = Path(folder, "curves.csv")
        table.write_text(f"WKT,n\n{rows}", encoding="utf-8")
        return _segmentised(str(table), MAX_LINE_SIZE=-1)


def _segmentised(source: str | bytes, **options: Any) -> Geometries:
    """pyogrio's row-by-row reader is slower than its Arrow one, but has GDAL draw curves as segments."""
    with configured(OGR_ARC_STEPSIZE=_ARC_STEP_DEGREES):
        wkb = pyogrio.raw.read(source, columns=[], **options)[2]
    return shapely.from_wkb(wkb, on_invalid="fix" if shapely.__version__ >= "2.1" else "ignore")


def _kind(source: str | bytes, layer: str, declared: str | None, request: Request) -> Kind:
    if declared is None:
        fields = pyogrio.read_info(source, layer=layer)["fields"]
        return "table" if names_a_location(list(fields), request) else "bare table"
    if (kind := kind_of([declared])) != "mixed":
        return kind
    # MapInfo, for one, declares no type, so ask the first features.
    features = shapely.from_wkb(
        pyogrio.raw.read(source, layer=layer, columns=[], max_features=100)[2], on_invalid="ignore"
    )
    return kind_of([shape.geom_type for shape in features if shape]) if len(features) else "bare table"


@contextmanager
def _reading(name: str) -> Iterator[None]:
    with warnings.catch_warnings():
        # GDAL remarks on what it tolerates, such as open rings and M values. The study reports what matters.
        warnings.simplefilter("ignore")
        try:
            yield
        except (DataSourceError, DataLayerError, OSError, pa.ArrowException, UnicodeError) as error:
            reason = str(error).split(";")[0].strip()
            raise InputError(f"{name} could not be read: {reason.rstrip('.')}. Export it again.") from error
