"""GeoParquet, read with pyarrow, since pyogrio's GDAL has no Parquet driver."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.readers.wkb import from_wkb
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.geometry.earth import WGS84
from zfl_geo.study.inputs.request import Request


def entries(path: Path, request: Request) -> list[Entry]:
    return [Entry(path.stem, "mixed", partial(_load, path, request))]


def _load(path: Path, request: Request, name: str) -> Stored:
    try:
        with path.open("rb") as file:
            parquet = pq.ParquetFile(file)
            limits.check_rows(parquet.metadata.num_rows, name=name, role=request.role)
            limits.check_columns(parquet.metadata.num_columns, name=name, role=request.role)
            groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
            limits.check_bytes(sum(group.total_byte_size for group in groups), name=name, unpacked=True)
            table = parquet.read()
        table = table.select([field for field in table.column_names if not field.startswith("__index_level")])
        metadata = parquet.metadata.metadata or {}
        if b"geo" not in metadata:
            return Stored(table)
        geo = json.loads(metadata[b"geo"])
        primary = geo["primary_column"]
        crs = geo["columns"][primary].get("crs", WGS84)
        if geo["columns"][primary]["encoding"] == "WKB":
            parts = [from_wkb(chunk, name) for chunk in table[primary].chunks]
            geometry = np.concatenate([np.empty(0, dtype=object), *parts])
        else:
            import geopandas  # for GeoArrow's nested lists

            geometry = geopandas.read_parquet(path, columns=[primary]).geometry.to_numpy()
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise InputError(f"{name} could not be read as Parquet ({error}). Export it again.") from error
    boxes = geo["columns"][primary].get("covering", {}).get("bbox", {}).get("xmin", [])[:1]
    fields = [field for field in table.column_names if field not in [*geo["columns"], *boxes]]
    return Stored(table.select(fields), geometry, json.dumps(crs) if isinstance(crs, dict) else crs)
