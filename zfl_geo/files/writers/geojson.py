"""GeoJSON: one file for each layer, in WGS 84 as the standard demands."""

import json

from zfl_geo.files.crs import make_crs
from zfl_geo.files.writers import gdal
from zfl_geo.files.writers.output import Output, fields_of, with_distinct_names
from zfl_geo.study.geometry.antimeridian import in_wgs84
from zfl_geo.study.geometry.earth import WGS84

# Readers take a file that names no CRS for degrees, so a plain plane says what it is, in the 2008 manner.
_PLAIN_PLANE = {
    "type": "name",
    "properties": {"name": 'LOCAL_CS["Undefined Cartesian SRS",UNIT["unknown",1]]'},
}


def write(output: Output) -> None:
    # A facility stands a hair inside its zone, which the usual seven decimals would round away.
    options = {"COORDINATE_PRECISION": "15"}
    if output.crs is None:
        options["FOREIGN_MEMBERS_COLLECTION"] = json.dumps({"crs": _PLAIN_PLANE})
    for name, table in output.layers.items():
        fields = with_distinct_names(fields_of(table), name, gdal.RESERVED)
        geometry = table.geometry
        if geometry is not None and output.crs:
            geometry = in_wgs84(geometry, output.crs, make_crs(WGS84))
        gdal.write_layer(output.file(name), "GeoJSON", name, fields, geometry, None, **options)
