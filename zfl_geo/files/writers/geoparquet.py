"""GeoParquet, written with pyarrow, since pyogrio's GDAL has no Parquet driver."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import shapely

from zfl_geo.files.writers.output import Output, fields_of, with_distinct_names


def write(output: Output) -> None:
    column: dict[str, object] = {
        "encoding": "WKB",
        "geometry_types": [],
        # A CRS that is left out means WGS 84, so a plain plane needs the null.
        "crs": pyproj.CRS(output.crs.wkt).to_json_dict() if output.crs else None,
    }
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    for name, table in output.layers.items():
        fields = with_distinct_names(fields_of(table), name, reserved=["geometry"])
        if table.geometry is not None:
            fields = fields.append_column("geometry", pa.array(shapely.to_wkb(table.geometry), pa.binary()))
            fields = fields.replace_schema_metadata({"geo": json.dumps(geo)})
        with output.file(name).open("wb") as file:
            pq.write_table(fields, file)
