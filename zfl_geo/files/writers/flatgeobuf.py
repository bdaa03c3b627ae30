"""FlatGeobuf: one file for each layer."""

from zfl_geo.files.writers import gdal
from zfl_geo.files.writers.output import Output, fields_of, with_distinct_names


def write(output: Output) -> None:
    for name, table in output.layers.items():
        fields = with_distinct_names(fields_of(table), name, gdal.RESERVED)
        # The spatial index would reorder the rows.
        gdal.write_layer(
            output.file(name), "FlatGeobuf", name, fields, table.geometry, output.crs, SPATIAL_INDEX="NO"
        )
