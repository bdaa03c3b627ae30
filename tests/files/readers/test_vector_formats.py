import datetime
import json
import shutil
import struct
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer


def assert_same(layer, frame):
    assert shapely.hausdorff_distance(layer.geometry, frame.geometry.to_numpy()).max() < 1e-8
    for field in frame.columns.drop("geometry"):
        assert layer.columns[field].tolist() == frame[field].tolist()
    assert layer.crs.name == frame.crs.to_string()


def feature_collection(features, **members):
    point = {"type": "Point", "coordinates": [1, 2]}
    features = [{"type": "Feature", "geometry": point, "properties": {}} | feature for feature in features]
    return json.dumps({"type": "FeatureCollection", **members, "features": features}, ensure_ascii=False)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".geojsonl", ".fgb", ".kml", ".kmz", ".gdb"])
def test_formats_under_an_awkward_path(tmp_path, shops, suffix):
    (tmp_path / "plain").mkdir()
    options = {
        ".gdb": {"driver": "OpenFileGDB"},
        ".fgb": {"SPATIAL_INDEX": "NO"},
        ".kml": {"driver": "LIBKML"},
        ".kmz": {"driver": "LIBKML"},
    }
    shops.to_file(tmp_path / "plain" / f"shops{suffix}", **options.get(suffix, {}))
    folder = (tmp_path / "plain").rename(tmp_path / "new! données; [1]")
    assert_same(read_layer(folder / f"shops{suffix}", "customers"), shops)


@pytest.mark.parametrize("options", [{}, {"geometry_encoding": "geoarrow"}, {"write_covering_bbox": True}])
def test_geoparquet(tmp_path, shops, options):
    shops = shops.to_crs(2154)
    shops.to_parquet(tmp_path / "shops.parquet", **options)
    layer = read_layer(tmp_path / "shops.parquet", "customers")
    assert_same(layer, shops)
    assert list(layer.columns) == ["code", "town", "demand"]


def test_a_shapefile_that_gdal_zipped(tmp_path, shops):
    shops.to_file(tmp_path / "shops.shz", driver="ESRI Shapefile")
    assert_same(read_layer(tmp_path / "shops.shz", "customers"), shops)


def test_a_zip_with_folders_and_a_macs_litter(tmp_path, shops, districts):
    folder = tmp_path / "export" / "data"
    folder.mkdir(parents=True)
    shops.to_file(folder / "shops.shp")
    districts.to_file(folder / "districts.shp")
    (folder / "readme.txt").write_text("Hello")
    archive = shutil.make_archive(str(tmp_path / "all"), "zip", tmp_path / "export")
    with zipfile.ZipFile(archive, "a") as file:
        file.writestr("__MACOSX/data/._shops.shp", "litter")
    assert_same(read_layer(archive, "customers"), shops)
    assert read_layer(archive, "zones").name == "all.zip (districts)"


@pytest.mark.parametrize(("name", "driver"), [("all.gpkg", "GPKG"), ("all.gdb", "OpenFileGDB")])
def test_the_only_layer_of_the_right_type_is_taken(tmp_path, shops, districts, name, driver):
    path = tmp_path / name
    districts.to_file(path, layer="districts", driver=driver)
    pyogrio.write_dataframe(shops, path, layer="shops", driver=driver, append=True)
    assert_same(read_layer(path, "customers"), shops)
    assert_same(read_layer(path, "zones"), districts)

    pyogrio.write_dataframe(shops[:1], path, layer="depots", driver=driver, append=True)
    with pytest.raises(InputError, match=r"'shops' \(points\), 'depots' \(points\).*--existing-layer"):
        read_layer(path, "existing")
    assert_same(read_layer(path, "existing", layer="Depots"), shops[:1])
    with pytest.raises(InputError, match=r"no layer 'x' for --zones-layer.*'districts' \(polygons\)"):
        read_layer(path, "zones", layer="x")


@pytest.mark.parametrize(
    ("saved_as", "code_page", "warns"),
    [
        ("utf-8", None, False),
        ("cp1252", None, True),
        ("cp1252", "1252", False),
        ("cp1252", "UTF-8", True),
        ("utf-8", "1252", False),
    ],
)
def test_a_shapefiles_code_page_may_be_missing_or_wrong(tmp_path, shops, saved_as, code_page, warns):
    shops = shops.rename(columns={"town": "cité"})
    shops.to_file(tmp_path / "shops.shp", encoding=saved_as)
    (tmp_path / "shops.cpg").unlink()
    if code_page:
        (tmp_path / "shops.cpg").write_text(code_page)
    layer = read_layer(tmp_path / "shops.shp", "customers")
    assert_same(layer, shops)
    assert bool(layer.warnings) == warns
    assert_same(read_layer(tmp_path / "shops.shp", "customers", encoding=saved_as), shops)


def test_a_shapefiles_missing_parts(tmp_path, shops):
    path = tmp_path / "shops.shp"
    shops.to_file(path)
    assert "states the CRS EPSG:4326" in read_layer(path, "customers", crs="EPSG:3857").warnings[0]
    path.with_suffix(".prj").unlink()
    assert read_layer(path, "customers").crs is None
    assert_same(read_layer(path, "customers", crs="EPSG:4326"), shops)
    with pytest.raises(InputError, match=r"Give shops\.shp instead"):
        read_layer(path.with_suffix(".dbf"), "customers")
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"needs shops\.dbf"):
        read_layer(path, "customers")


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".fgb", ".shp", ".dbf"])
def test_a_file_cut_short_is_never_read_as_fewer_rows(tmp_path, shops, suffix):
    path = tmp_path / f"shops{suffix.replace('.dbf', '.shp')}"
    shops.iloc[[0, 1] * 200].to_file(path, index=False)
    data = path.with_suffix(suffix).read_bytes()
    path.with_suffix(suffix).write_bytes(data[: len(data) * 3 // 4])
    with pytest.raises(InputError, match="shops"):
        read_layer(path, "customers")


def test_dates_and_long_whole_numbers_with_gaps(tmp_path, shops):
    shops["opened"] = [datetime.date(2020, 2, 1), None]
    shops["serial"] = pd.array([2**53 + 1, None], dtype="Int64")
    pyogrio.write_dataframe(shops, tmp_path / "shops.gpkg", use_arrow=True)
    columns = read_layer(tmp_path / "shops.gpkg", "customers").columns
    assert columns["opened"].tolist() == [datetime.date(2020, 2, 1), None]
    assert columns["serial"].tolist() == [2**53 + 1, None]


def test_curves_and_measures(tmp_path):
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, -1, 0, 1, 0, -1, 0)
    measured = struct.pack("<BI4d", 1, 3001, 1, 2, 3, 4)
    for name, wkb in (("circle", circle), ("measured", measured)):
        geometry = np.array([wkb, None], dtype=object)
        pyogrio.raw.write(
            str(tmp_path / f"{name}.gpkg"), geometry, [], [], geometry_type="Unknown", crs="EPSG:3857"
        )
    disc, missing = read_layer(tmp_path / "circle.gpkg", "zones").geometry
    assert disc.area == pytest.approx(np.pi, rel=1e-4) and missing is None
    assert shapely.get_coordinates(read_layer(tmp_path / "measured.gpkg", "customers").geometry).tolist() == [
        [1, 2]
    ]


@pytest.mark.parametrize("codec", ["latin-1", "utf-8-sig", "utf-16"])
def test_geojson_encodings(read_text, codec):
    content = feature_collection([{"properties": {"cité": "Nîmes"}}]).encode(codec)
    assert read_text(content, name="a.geojson").columns["cité"].tolist() == ["Nîmes"]


def test_geojson_keeps_ids_text_and_order(read_text):
    features = [
        {"id": 7, "properties": {"day": "2020/01/02", "cost": 1.5, "tags": ["a"]}},
        {"id": 3, "properties": {"day": "2020/01/03", "cost": "n/a"}},
    ]
    columns = read_text(feature_collection(features), name="a.json").columns
    assert {name: column.tolist() for name, column in columns.items()} == {
        "id": [7, 3],
        "day": ["2020/01/02", "2020/01/03"],
        "cost": ["1.5", "n/a"],
        "tags": ['["a"]', None],
    }


def test_geojson_with_repeated_ids_loses_no_row(read_text):
    features = [{"properties": {"id": number}} for number in (5, 5, 1)]
    assert read_text(feature_collection(features), name="a.json").columns["id"].tolist() == [5, 5, 1]


@pytest.mark.parametrize(
    ("coordinates", "members", "crs"),
    [
        ([1, 2], {}, "EPSG:4326"),
        ([650000, 6860000], {}, None),
        ([650000, 6860000], {"crs": {"type": "name", "properties": {"name": "EPSG:2154"}}}, "EPSG:2154"),
        ([1, 2], {"crs": None}, None),
        ([1, 2], {"crs": {"type": "link", "properties": {"href": "local.crs"}}}, None),
        ([1, 2], {"crs": {"type": "name", "properties": {"name": "our own grid"}}}, None),
    ],
)
def test_geojson_is_degrees_unless_it_cannot_be(read_text, coordinates, members, crs):
    content = feature_collection([{"geometry": {"type": "Point", "coordinates": coordinates}}], **members)
    layer = read_text(content, name="a.geojson")
    assert (layer.crs and layer.crs.name) == crs


def test_a_malformed_feature_is_not_skipped(read_text):
    with pytest.raises(InputError, match="2 features, but only 1 are valid"):
        read_text(feature_collection([{}, {"type": "Shop"}]), name="a.geojson")
    line = json.dumps(json.loads(feature_collection([{}]))["features"][0])
    with pytest.raises(InputError, match="3 features, but only 2 are valid"):
        read_text("\n".join([line, line[:30], line]), name="a.geojsonl")


def test_an_empty_collection_is_an_empty_layer(read_text):
    assert len(read_text(feature_collection([]), "zones", name="a.geojson").geometry) == 0


@pytest.mark.parametrize(
    "name",
    [
        "a.gpkg",
        "a.shp",
        "a.fgb",
        "a.kml",
        "a.geojson",
        "a.parquet",
        "a.xlsx",
        "a.zip",
        "a.csv.gz",
        "a.pdf",
        "a.gdb",
    ],
)
@pytest.mark.parametrize("content", ["", "<html>Not found</html>"])
def test_a_file_that_is_not_what_its_name_says(read_text, name, content):
    with pytest.raises(InputError, match=name):
        read_text(content, name=name)


def test_a_missing_file_gets_a_suggestion(tmp_path):
    (tmp_path / "shops.csv").touch()
    with pytest.raises(InputError, match=r"--zones file .* does not exist. Did you mean shops.csv"):
        read_layer(tmp_path / "shop.csv", "zones")


@pytest.mark.parametrize("source", ["zip://shops.zip", "/vsimem/shops.gpkg"])
def test_only_plain_local_paths_are_read(source):
    with pytest.raises(InputError, match="must be a local file"):
        read_layer(source, "customers")
