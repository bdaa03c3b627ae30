import gzip
import zipfile

import pytest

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
