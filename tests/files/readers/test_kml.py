import zipfile

import pytest
import shapely

from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer
from zfl_geo.study.inputs.attributes.fields import read_amounts

SQUARE = (
    "<Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 4,0 4,4 0,4 0,0</coordinates></LinearRing>"
    "</outerBoundaryIs><innerBoundaryIs><LinearRing><coordinates>1,1 2,1 2,2 1,2</coordinates></LinearRing>"
    "</innerBoundaryIs></Polygon>"
)


def point(x):
    return f"<Point><coordinates> {x}, 2,30 </coordinates></Point>"


def place(shape, inside="", **fields):
    data = "".join(f'<Data name="{name}"><value>{value}</value></Data>' for name, value in fields.items())
    return f"<Placemark>{inside}<ExtendedData>{data}</ExtendedData>{shape}</Placemark>"


def folder(name, *members):
    return f"<Folder><name>{name}</name>{''.join(members)}</Folder>"


def kml(*members, encoding="UTF-8"):
    return (
        f'<?xml version="1.0" encoding="{encoding}"?><kml xmlns="http://www.opengis.net/kml/2.2">'
        f'<Document xsi:schemaLocation="undeclared"><name>Map</name>{"".join(members)}</Document></kml>'
    )


def xs(layer):
    return shapely.get_x(layer.geometry).tolist()


MAP = kml(
    folder("East", place(point(1)), folder("Coast", place(point(2)), place(SQUARE, cost=5))),
    folder("West", place(point(3)), folder("Coast", place(point(4)))),
    folder("Depots", place(point(5))),
)


def test_every_folder_is_read_and_what_is_left_out_is_named(read_text):
    points, zones = read_text(MAP, name="map.kml"), read_text(MAP, "zones", name="map.kml")
    assert xs(points) == [1, 2, 3, 4, 5]
    assert points.columns["folder"].tolist() == ["East", "East/Coast", "West", "West/Coast", "Depots"]
    assert "left out 1 other shape: row 3" in points.warnings[0]
    assert "'Depots' (1) together. For only some, use --customers-layer" in points.warnings[1]
    assert (zones.geometry[0].area, zones.columns["cost"].tolist()) == (15, [5])


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ("west", [3, 4]),
        ("East/Coast", [2]),
        (["East", "Depots"], [1, 2, 5]),
        (["West", "West/Coast", "West"], [3, 4]),
        ("Map", [1, 2, 3, 4, 5]),
    ],
)
def test_a_chosen_folder_includes_its_subfolders(read_text, layers, expected):
    assert xs(read_text(MAP, name="map.kml", layer=layers)) == expected


@pytest.mark.parametrize("encoding", ["UTF-8", "Shift_JIS", "UTF-16"])
def test_fields_keep_their_names(read_text, encoding):
    text = kml(place(point(1), "<name>A</name>", **{"人口": 7, "世帯": 3, "a b": "007"}), encoding=encoding)
    layer = read_text(text.encode(encoding), name="map.kml")
    assert {name: column[0] for name, column in layer.columns.items()} == {
        "Name": "A",
        "人口": 7,
        "世帯": 3,
        "a b": "007",
        "folder": "Map",
    }
    assert not layer.warnings


@pytest.mark.parametrize(
    ("declared", "cells", "numbers"),
    [
        ("int", ["2,500", "40"], [2500, 40]),
        ("double", ["1.125", "4"], [1.125, 4]),
        ("double", ["2,5"], [2.5]),
    ],
)
def test_typed_fields(read_text, declared, cells, numbers):
    schema = f'<Schema id="s"><SimpleField name="n" type="{declared}"/></Schema>'
    data = '<ExtendedData><SchemaData><SimpleData name="n">{}</SimpleData></SchemaData></ExtendedData>'
    layer = read_text(kml(schema, *(place(point(1), data.format(cell)) for cell in cells)), name="map.kml")
    assert read_amounts(layer, "n").tolist() == numbers


def test_fields_in_the_balloon_as_arcgis_writes_them(read_text):
    balloon = (
        "<description><![CDATA[<html><body><table><tr><td>Shop A</td></tr><tr><td><table>"
        "<tr><td>beds</td><td>{}</td></tr><tr bgcolor='#D4E4F3'><td>owner</td><td>&lt;Null&gt;</td></tr>"
        "</table></td></tr></table></body></html>]]></description>"
    )
    layer = read_text(
        kml(place(point(1), balloon.format(12)), place(point(2), balloon.format(5))), name="a.kml"
    )
    assert (layer.columns["beds"].tolist(), layer.columns["owner"].tolist()) == ([12, 5], [None, None])
    assert "description" not in layer.columns


def test_a_label_point_and_its_polygon_serve_either_role(read_text):
    text = kml(place(f"<MultiGeometry>{point(3)}{SQUARE}</MultiGeometry>"))
    assert xs(read_text(text, name="map.kml")) == [3]
    assert read_text(text, "zones", name="map.kml").geometry[0].area == 15


@pytest.mark.parametrize("shape", ["", "<Point><coordinates>8,5,50,1</coordinates></Point>", "<Point/>"])
def test_a_place_with_no_readable_shape_stays_for_the_study_to_report(read_text, shape):
    layer = read_text(kml(place(point(1)), place(shape, "<address>Main St</address>")), name="map.kml")
    assert shapely.is_missing(layer.geometry).tolist() == [False, True]


def test_a_kmz(tmp_path):
    with zipfile.ZipFile(tmp_path / "map.kmz", "w") as archive:
        archive.writestr("doc.kml", MAP)
    assert xs(read_layer(tmp_path / "map.kmz", "customers")) == [1, 2, 3, 4, 5]
    assert xs(read_layer(tmp_path / "map.kmz", "customers", layer="Depots")) == [5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MAP[:-30], "not valid XML"),
        (kml("<NetworkLink><Link><href>elsewhere.kml</href></Link></NetworkLink>"), "not followed"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "declares XML entities"),
        (kml(place("<MultiGeometry>" * 100_000)), "nested more than 100 levels"),
    ],
    ids=["cut short", "link", "entity", "nested"],
)
def test_refusals(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text, name="map.kml")
