"""Roads from a layer of the project, or from the lines of an OpenStreetMap file."""

import json

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayer
from scenes import CLOSE, Feedback, column, halves, locate, memory_layer, metres, places, sites, villages

ISLAND = """<osm version="0.6">
  <node id="1" lat="0" lon="0"/> <node id="2" lat="0" lon="0.01"/> <node id="3" lat="0.01" lon="0.01"/>
  <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="oneway" v="-1"/></way>
  <way id="2"><nd ref="1"/><nd ref="3"/><nd ref="2"/><tag k="highway" v="primary"/></way>
  <way id="3"><nd ref="1"/><nd ref="2"/><tag k="waterway" v="canal"/></way>
</osm>"""

# The left turn from the west is banned, so a trip to the north goes to the end of the east arm and back.
LIMITED = '<tag k="highway" v="primary"/><tag k="maxspeed" v="60"/>'
CROSSROADS = f"""<osm version="0.6">
  <node id="1" lat="0" lon="0"><tag k="highway" v="traffic_signals"/></node>
  <node id="2" lat="0" lon="-0.005"/>
  <node id="3" lat="0" lon="0.00897"/> <node id="4" lat="0.005" lon="0"/>
  <way id="1"><nd ref="2"/><nd ref="1"/>{LIMITED}</way> <way id="2"><nd ref="1"/><nd ref="3"/>{LIMITED}</way>
  <way id="3"><nd ref="1"/><nd ref="4"/>{LIMITED}</way>
  <relation id="1">
    <member type="way" ref="1" role="from"/> <member type="node" ref="1" role="via"/>
    <member type="way" ref="3" role="to"/>
    <tag k="type" v="restriction"/> <tag k="restriction" v="no_left_turn"/>
  </relation>
</osm>"""


def lines(*rows, fields=""):
    drawn = [(f"LineString({', '.join(metres(*bend) for bend in bends)})", *cells) for bends, *cells in rows]
    return memory_layer("LineString", fields, drawn, name="streets")


def test_drive_time_with_fields_of_any_name():
    streets = lines(
        ([(0, 0), (2, 0)], 60.0, "B"), ([(2, 0), (6, 3), (10, 0)], 30.0, None), fields="v:double d:string"
    )
    options = {"ROADS": streets, "UNIT": "min", "SPEED": "v", "ONEWAY": "d", "DIRECTION": "round-trip"}
    outputs = locate(CUSTOMERS=villages(), ZONES=halves(7, 9), COUNT=1, **options)
    assert sites(outputs) == [(0, 0)]
    assert outputs["TOTAL_COST"] == pytest.approx(7 + 2 * (1 * 2 + 3 * 22), rel=CLOSE)
    routes = [feature.geometry().length() / 1000 for feature in outputs["ALLOCATIONS"].getFeatures()]
    assert routes == pytest.approx([0, 4, 24], abs=0.01)
    assert column(outputs["SERVICE_AREAS"], "fac_id") == [1]


def test_a_curved_road_is_as_long_as_its_arc():
    arc = f"CircularString({metres(0, 0)}, {metres(1, 1)}, {metres(2, 0)})"
    bend = memory_layer("CompoundCurve", "", [(arc,)])
    outputs = locate(CUSTOMERS=places((0, 0), (2, 0)), ROADS=bend, COUNT=1)
    assert outputs["TOTAL_COST"] == pytest.approx(3.1416, rel=CLOSE)


@pytest.mark.parametrize(("travel", "kilometres"), [("car", 1.569 + 1.106), ("walk", 1.113)])
def test_the_lines_of_an_openstreetmap_file(tmp_path, travel, kilometres):
    (tmp_path / "island.osm").write_text(ISLAND)
    roads = QgsVectorLayer(f"{tmp_path / 'island.osm'}|layername=lines", "island")
    start, end = (memory_layer("Point", "", [(f"Point({x} 0)",)], crs="EPSG:4326") for x in (0, 0.01))
    outputs = locate(CUSTOMERS=end, EXISTING=start, COUNT=0, ROADS=roads, TRAVEL=travel)
    assert outputs["TOTAL_COST"] == pytest.approx(kilometres, rel=CLOSE)


@pytest.mark.parametrize(
    ("condition", "minutes"), [("", 3.1067 / 0.8 + 6 / 60), ("highway = 'primary'", 1.1095 / 0.8 + 1 / 60)]
)
def test_the_turn_bans_and_signals_of_the_file_count_unless_its_layer_is_filtered(
    tmp_path, condition, minutes
):
    (tmp_path / "town.osm").write_text(CROSSROADS)
    roads, feedback = QgsVectorLayer(f"{tmp_path / 'town.osm'}|layername=lines", "town"), Feedback()
    roads.setSubsetString(condition)
    start, end = (
        memory_layer("Point", "", [(f"Point({xy})",)], crs="EPSG:4326") for xy in ("-0.005 0", "0 0.005")
    )
    options = {"COUNT": 0, "ROADS": roads, "UNIT": "min", "MAX_DISTANCE": 4.5}
    outputs = locate(feedback, CUSTOMERS=end, EXISTING=start, **options)
    assert outputs["TOTAL_COST"] == pytest.approx(minutes, rel=CLOSE)
    assert ("leaves out the file's turn bans" in " ".join(feedback.warnings)) == bool(condition)
    assert "fifth" in " ".join(feedback.lines)


def test_unknown_one_way_codes_are_explained():
    streets, feedback = lines(([(0, 0), (10, 0)], "up"), fields="oneway:string"), Feedback()
    with pytest.raises(QgsProcessingException, match="Codes for one-way as drawn"):
        locate(feedback, CUSTOMERS=villages(), ROADS=streets, COUNT=1)


WRONG_WAY = [{"access_type": "denied", "when": {"heading": "forward"}, "between": [0.2, 0.4]}]
SEGMENT = {"subtype": "road", "class": "primary"}


@pytest.mark.parametrize("extension", ["geojson", "gpkg"])
@pytest.mark.parametrize(
    ("first", "others", "height"),
    [
        (SEGMENT | {"access_restrictions": WRONG_WAY}, SEGMENT, 0),
        (
            SEGMENT | {"connectors": [{"connector_id": "a"}]},
            SEGMENT | {"connectors": [{"connector_id": "b"}]},
            0,
        ),
        ({"tags": {"highway": "steps"}}, {"tags": {"highway": "primary"}}, 0),
        ({"highway": ["primary", "steps"]}, {"highway": ["primary"]}, 0),
        ({"highway": ["primary", "steps"]}, {"highway": "primary"}, 0),
        ({"MTFCC": "S1710"}, {"MTFCC": "S1400"}, 0),
        ({}, {}, 8),
    ],
)
def test_nested_fields_and_heights_close_a_short_cut(tmp_path, first, others, height, extension):
    """The short cut runs from the site over the middle of the last leg of the way round."""
    short_cut = [[0, 0, 0], [0.01, 0, height], [0.011, 0, 0]]
    way_round = [[0, 0, 0], [0, 0.01, 0], [0.01, 0.01, 0], [0.01, 0, 0], [0.01, -0.01, 0]]
    features = [
        {"type": "Feature", "properties": fields, "geometry": {"type": "LineString", "coordinates": line}}
        for fields, line in ((others, way_round), (first, short_cut))
    ]
    (tmp_path / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    roads = QgsVectorLayer(str(tmp_path / "roads.geojson"), "roads")
    if extension == "gpkg":
        gdal.VectorTranslate(str(tmp_path / "roads.gpkg"), roads.source())
        roads = QgsVectorLayer(str(tmp_path / "roads.gpkg"), "roads")
    start, end = (
        memory_layer("Point", "", [(f"Point({xy})",)], crs="EPSG:4326") for xy in ("0 0.001", "0.01 -0.01")
    )
    outputs = locate(CUSTOMERS=end, EXISTING=start, COUNT=0, ROADS=roads)
    assert outputs["TOTAL_COST"] == pytest.approx(2.9 * 1.1057 + 1.1132, rel=CLOSE)
