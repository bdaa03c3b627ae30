"""MapInfo, GML, JSON records, and exports that only pretend to be workbooks."""

import json
import shutil
import socket

import pytest
import shapely

from tests.files.readers.test_vector_formats import assert_same
from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer
from zfl_geo.files.readers import gdal
from zfl_geo.study.inputs.attributes.fields import read_amounts

RECORDS = [
    {"code": "007", "lon": 1.9, "lat": 47.9, "demand": 1.125},
    {"code": "020", "lon": "6.02", "lat": 47.24, "demand": 30},
]
ROWS = [list(RECORDS[0]), *(list(record.values()) for record in RECORDS)]


def assert_records(layer):
    assert shapely.get_coordinates(layer.geometry).tolist() == [[1.9, 47.9], [6.02, 47.24]]
    assert (layer.columns["code"].tolist(), layer.crs.name) == (["007", "020"], "EPSG:4326")
    assert read_amounts(layer, "demand").tolist() == [1.125, 30]


@pytest.mark.parametrize("suffix", [".tab", ".mif", ".gml"])
def test_mapinfo_and_gml_alone_and_zipped(tmp_path, shops, suffix):
    folder = tmp_path / "new! data"
    (tmp_path / "plain").mkdir()
    options = {} if suffix == ".gml" else {"driver": "MapInfo File", "encoding": "cp1252"}
    shops.to_file(tmp_path / "plain" / f"shops{suffix}", **options)
    (tmp_path / "plain").rename(folder)
    before = sorted(folder.iterdir())
    assert_same(read_layer(folder / f"shops{suffix}", "customers"), shops)
    assert sorted(folder.iterdir()) == before
    zipped = read_layer(shutil.make_archive(str(tmp_path / "all"), "zip", folder), "customers")
    assert_same(zipped, shops)
    assert zipped.name == "all.zip"


def test_incomplete_mapinfo_and_gml(tmp_path, shops):
    for suffix, part in ((".tab", ".map"), (".mif", ".mid")):
        shops.to_file(tmp_path / f"shops{suffix}", driver="MapInfo File")
        with pytest.raises(InputError, match=f"Give shops{suffix} instead"):
            read_layer(tmp_path / f"shops{part}", "customers")
        (tmp_path / f"shops{part}").unlink()
        with pytest.raises(InputError, match=f"needs shops{part} beside it"):
            read_layer(tmp_path / f"shops{suffix}", "customers")
    shops.to_file(tmp_path / "shops.gml")
    (tmp_path / "shops.gml").write_bytes((tmp_path / "shops.gml").read_bytes()[:-200])
    with pytest.raises(InputError, match="not valid XML"):
        read_layer(tmp_path / "shops.gml", "customers")


def test_nesting_in_gml(read_text):
    text = '<a xmlns:gml="http://www.opengis.net/gml">' + "<gml:MultiGeometry><gml:geometryMember>" * 50_000
    with pytest.raises(InputError, match="nested more than 100 levels"):
        read_text(text, name="shops.gml")


def test_a_tab_file_may_still_be_text(read_text):
    assert read_text("x\ty\n1\t2\n", name="shops.tab").geometry[0].y == 2


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"count": 2, "result": {"records": RECORDS}}, indent=2),
        "\n".join(map(json.dumps, RECORDS)) + "\n",
        json.dumps(
            [{"at": {"lon": row.pop("lon"), "lat": row.pop("lat")}, **row} for row in map(dict, RECORDS)]
        ),
        json.dumps(RECORDS).encode("utf-16"),
        json.dumps(ROWS),
        json.dumps(dict(enumerate(RECORDS))),
        json.dumps({"shops": [{**row, "type": "feature", "features": []} for row in RECORDS]}),
    ],
)
def test_json_records(read_text, text):
    assert_records(read_text(text, name="shops.json", decimal="point"))


def test_json_lists_under_one_key_can_be_told_apart(read_text):
    text = json.dumps({str(year): {"shops": [{"x": year, "y": 0}]} for year in (2023, 2024)})
    with pytest.raises(InputError, match=r"'2023\.shops' \(table\), '2024\.shops'"):
        read_text(text, name="shops.json")
    assert read_text(text, name="shops.json", layer="2024.shops").geometry[0].x == 2024


def test_geojson_with_quoted_coordinates_or_no_collection(read_text):
    features = [
        {
            "type": "Feature",
            "properties": {"code": row["code"], "demand": row["demand"]},
            "geometry": {"type": "Point", "coordinates": [row["lon"], str(row["lat"])]},
        }
        for row in RECORDS
    ]
    assert_records(
        read_text(json.dumps({"type": "FeatureCollection", "features": features}), name="a.geojson")
    )
    assert_records(read_text(json.dumps(features, indent=1), name="a.json"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1}', "neither GeoJSON nor a list of records"),
        ('[{"x": 1,]', "not valid JSON"),
        ("[" * 100_000, "nested more than 100 levels"),
    ],
    ids=["no records", "broken", "nested"],
)
def test_other_json(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text, name="shops.json")


def table(row, cell):
    return "".join(row.format("".join(cell(value) for value in values)) for values in ROWS)


def typed_cell(value):
    return f'<Cell><Data ss:Type="{"String" if isinstance(value, str) else "Number"}">{value}</Data></Cell>'


@pytest.mark.parametrize(
    "content",
    [
        table("{}\r\n", "{}\t".format).encode("utf-16"),
        "<html><table><tr><td colspan=4>Shops" + table("<TR>{}", "<td><b>{}</b>&nbsp;".format) + "</table>",
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="Shops"><Table>'
        + table("<Row><Cell ss:Index='3'/>{}</Row>", typed_cell)
        + "</Table></Worksheet></Workbook>",
    ],
    ids=["text", "html", "xml"],
)
def test_exports_named_xls(read_text, content):
    assert_records(read_text(content, name="shops.xls", decimal="point"))


def test_merged_cells_in_html_do_not_shift_their_neighbours(read_text):
    layer = read_text(
        "<table><tr><th>region<th>x<th>y<tr><td rowspan=2>North<td>1<td>2"
        "<tr><td>3<td>4<tr><td>South<td>5<td>6",
        name="shops.xls",
    )
    assert layer.columns["region"].tolist() == ["North", "North", "South"]
    assert shapely.get_coordinates(layer.geometry).tolist() == [[1, 2], [3, 4], [5, 6]]


def test_records_with_a_list_of_coordinates_are_not_geojson(read_text):
    layer = read_text('{"coordinates": [50.1, 8.6]}\n{"coordinates": [50.2, 8.7]}\n', name="shops.jsonl")
    assert (layer.geometry[1].x, "read as 'latitude, longitude'" in layer.warnings[0]) == (8.7, True)


def test_named_columns_do_not_replace_geometry_in_silence(shops):
    assert "--x and --y are not used" in read_layer(shops, "customers", x="demand", y="demand").warnings[0]


def test_a_schema_that_gml_links_to_is_not_fetched(tmp_path, shops):
    shops.to_file(tmp_path / "shops.gml")
    with socket.create_server(("127.0.0.1", 0)) as server, gdal.configured(GDAL_HTTP_TIMEOUT="1"):
        link = f"http://127.0.0.1:{server.getsockname()[1]}/?request=DescribeFeatureType&amp;typename=shops"
        text = (tmp_path / "shops.gml").read_text(encoding="utf-8")
        (tmp_path / "wfs.gml").write_text(text.replace("shops.xsd", link), encoding="utf-8")
        assert_same(read_layer(tmp_path / "wfs.gml", "customers"), shops)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
