"""OpenStreetMap files as a roads layer."""

import gzip

import geopandas as gpd
import pytest
import shapely

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.read import read_layer

# The ids are out of order, as an editor or Overpass leaves them.
TOWN = """<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6">
  <node id="7" lat="50.0" lon="8.0"/> <node id="3" lat="50.0" lon="8.01"/>
  <node id="5" lat="50.01" lon="8.01"/>
  <way id="30"><nd ref="7"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="oneway" v="yes"/></way>
  <way id="20"><nd ref="3"/><nd ref="5"/><tag k="route" v="ferry"/></way>
  <way id="10"><nd ref="5"/><nd ref="7"/><tag k="waterway" v="river"/></way>
  <way id="40"><nd ref="5"/><nd ref="7"/><nd ref="3"/><nd ref="5"/><tag k="highway" v="service"/></way>
</osm>"""


@pytest.mark.parametrize("name", ["town.osm", "town.osm.gz"])
def test_roads_and_ferries_are_read_with_their_tags(tmp_path, name):
    path = tmp_path / name
    path.write_bytes(gzip.compress(TOWN.encode()) if name.endswith(".gz") else TOWN.encode())
    layer = read_layer(path, "roads")
    assert layer.columns["highway"].tolist() == ["primary", None, "service"]
    assert layer.columns["other_tags"].tolist() == ['"oneway"=>"yes"', '"route"=>"ferry"', None]
    assert layer.geometry[0].equals_exact(shapely.LineString([(8, 50), (8.01, 50)]), 1e-9)
    assert layer.crs.name == "EPSG:4326"


@pytest.mark.parametrize(
    ("name", "text", "role", "message"),
    [
        ("town.osm", TOWN[:-60], "roads", "could not be read"),
        ("town.osm", TOWN.replace("highway", "barrier").replace("ferry", "bus"), "roads", "holds no roads"),
        ("town.osm", "<html>Too many requests</html>", "roads", "not an OpenStreetMap file"),
        ("town.osm.pbf", TOWN, "roads", "not an OpenStreetMap file"),
        ("town.osm", TOWN, "customers", "only --roads takes"),
    ],
)
def test_unusable_files_are_refused(tmp_path, name, text, role, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_layer(tmp_path / name, role)


def test_a_large_extract_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXTRACT_BYTES", 100)
    (tmp_path / "land.osm.pbf").write_bytes(b"\0\0\0\r\n\tOSMHeader" + bytes(100))
    with pytest.raises(InputError, match="Take a smaller region"):
        read_layer(tmp_path / "land.osm.pbf", "roads")


def test_the_lines_of_a_file_with_several_layers_are_the_roads(tmp_path, monkeypatch):
    path, street = tmp_path / "town.gpkg", shapely.LineString([(0, 0), (1, 0), (1, 1)])
    for name, shape in (("shops", shapely.Point(0, 0)), ("streets", street)):
        gpd.GeoDataFrame(geometry=[shape], crs=4326).to_file(path, layer=name)
    assert read_layer(path, "roads").name == "town.gpkg (streets)"
    monkeypatch.setattr(limits, "MAX_ROAD_VERTICES", 2)
    with pytest.raises(InputError, match="the limit for --roads"):
        read_layer(path, "roads")


def test_a_table_of_roads_is_placed_by_its_lines_and_not_by_coordinates(tmp_path):
    (tmp_path / "links.csv").write_text('x,y,wkt\n5,5,"LINESTRING (0 0, 10 10)"\n')
    assert read_layer(tmp_path / "links.csv", "roads").geometry[0].length == pytest.approx(200**0.5)
