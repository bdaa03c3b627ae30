import csv
import gzip
import io
import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer
from zfl_geo.files.readers import delimited, gdal


def save(frame, path):
    if path.suffix == ".csv":
        frame.to_wkt().to_csv(path, index=False)
    elif path.suffix == ".xlsx":
        frame.to_wkt().to_excel(path, index=False)
    elif path.suffix == ".parquet":
        frame.to_parquet(path)
    else:
        frame.to_file(path, index=False)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".shp", ".geojson", ".parquet"])
def test_the_limits_are_exact(tmp_path, monkeypatch, shops, districts, suffix):
    customers, zones = save(shops, tmp_path / f"shops{suffix}"), save(districts, tmp_path / f"zones{suffix}")
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 2)
    monkeypatch.setattr(limits, "MAX_ZONE_VERTICES", 5)
    assert len(read_layer(customers, "customers").geometry) == 2
    assert len(read_layer(zones, "zones").geometry) == 1
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 1)
    monkeypatch.setattr(limits, "MAX_ZONE_VERTICES", 4)
    with pytest.raises(InputError, match="more than 1 rows, the limit for --customers"):
        read_layer(customers, "customers")
    with pytest.raises(InputError, match="more than 4 vertices"):
        read_layer(zones, "zones")


def test_files_past_the_limits_are_refused_unparsed(read_text, monkeypatch):
    monkeypatch.delattr(delimited, "to_utf8")
    monkeypatch.delattr(gdal, "load")
    monkeypatch.setattr(limits, "MAX_ZONE_VERTICES", 100)
    with pytest.raises(InputError, match="more than 5,000,000 rows"):
        read_text("x,y\n" + "1,2\n" * 5_001_000)
    with pytest.raises(InputError, match="more than 100 vertices"):
        read_text('WKT\n"POLYGON ((' + "1 2, " * 200 + '1 2))"', "zones")
    with pytest.raises(InputError, match="more than 100 vertices"):
        read_text('{"coordinates": [[' + "[1, 2], " * 200, "zones", name="zones.geojson")


def test_empty_lines_and_line_breaks_in_cells_are_not_rows(read_text):
    content = "address,x,y\n" + '"1 High St\nFlat 2",1,2\n\n,,\n' * limits.MAX_FACILITIES
    assert len(read_text(content, "existing").geometry) == limits.MAX_FACILITIES


@pytest.mark.parametrize("name", ["big.zip", "big.xlsx", "big.csv.gz"])
def test_an_archive_that_unpacks_past_the_limit(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    if name.endswith(".gz"):
        (tmp_path / name).write_bytes(gzip.compress(bytes(100_001)))
    else:
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("shops.csv", bytes(100_001))
    with pytest.raises(InputError, match=f"{name} unpacks to more than"):
        read_layer(tmp_path / name, "customers")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".gpkg", ".shp", ".geojson", ".parquet"])
def test_too_many_columns(tmp_path, monkeypatch, shops, suffix):
    path = save(shops, tmp_path / f"shops{suffix}")
    monkeypatch.setattr(limits, "MAX_COLUMNS", 4)
    assert len(read_layer(path, "customers").geometry) == 2
    monkeypatch.setattr(limits, "MAX_COLUMNS", 2)
    for source in (path, shops):
        with pytest.raises(InputError, match="more than 2 columns"):
            read_layer(source, "customers")


def test_a_wide_table_is_refused_by_its_header(read_text, monkeypatch):
    monkeypatch.delattr(delimited, "make_table")
    with pytest.raises(InputError, match="more than 16,384 columns"):
        read_text("x,y," + ",".join(f"c{number}" for number in range(60_000)) + "\n1,2")


def nested(form, levels):
    """A point that is `levels` deep."""
    around = levels - 1
    if form == "wkt":
        return "GEOMETRYCOLLECTION (" * around + "POINT (1 2)" + ")" * around
    if form == "wkb":
        return (struct.pack("<BII", 1, 7, 1) * around + struct.pack("<BIdd", 1, 1, 1, 2)).hex()
    around = levels // 2 - 1
    opening = '{"name": "]}", "type": "GeometryCollection", "geometries": ['
    return opening * around + '{"type": "Point", "coordinates": [1, 2]}' + "]}" * around


@pytest.mark.parametrize("form", ["wkt", "wkb", "geojson"])
def test_nesting_in_a_cell(read_text, form):
    def table(levels):
        text = io.StringIO()
        csv.writer(text).writerows([["geom", "demand"], [nested(form, levels), 1]])
        return text.getvalue()

    assert shapely.get_coordinates(read_text(table(100)).geometry).tolist() == [[1, 2]]
    for levels in (102, 100_000):
        with pytest.raises(InputError, match=r"'geom' of shops\.csv is nested more than 100 levels"):
            read_text(table(levels))
    with pytest.raises(InputError, match="nested more than 100 levels"):
        read_layer(pd.DataFrame({"geom": [nested(form, 100_000)]}), "customers")


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("byte_order", [0, 1])
def test_nesting_is_found_behind_other_members(read_text, flavor, byte_order):
    members = shapely.force_3d(
        [shapely.Point(0, 0).buffer(2).difference(shapely.Point(0, 0).buffer(1))] * 200
    )
    members[:2] = shapely.Point(1, 2, 3), shapely.LineString([(0, 0, 0), (1, 1, 1)])
    wide = shapely.to_wkb(shapely.geometrycollections(members), True, 3, byte_order, flavor=flavor)
    assert len(read_text(f"geom\n{wide}").geometry[0].geoms) == 200
    with pytest.raises(InputError, match="nested more than 100 levels"):
        read_text(f"geom\n{struct.pack('<BII', 1, 7, 2).hex()}{wide}{nested('wkb', 100_000)}")


def test_nesting_in_files(tmp_path, read_text, shops):
    wkb = bytes.fromhex(nested("wkb", 100_000))
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    pq.write_table(
        pa.table({"geometry": [wkb]}, metadata={"geo": json.dumps(geo)}), tmp_path / "deep.parquet"
    )
    shops.to_file(tmp_path / "deep.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(tmp_path / "deep.gpkg")) as database, database:
        database.execute("UPDATE deep SET geom = ?", [b"GP\0\1" + struct.pack("<i", 4326) + wkb])
    feature = f'{{"type": "Feature", "properties": {{}}, "geometry": {nested("geojson", 100_000)}}}'
    (tmp_path / "deep.geojson").write_text(f'{{"type": "FeatureCollection", "features": [{feature}]}}')
    for suffix in ("parquet", "gpkg", "geojson"):
        with pytest.raises(InputError, match=f"deep.{suffix} is nested more than 100 levels"):
            read_layer(tmp_path / f"deep.{suffix}", "customers")
