"""OpenStreetMap files as a roads layer."""

import bz2
import errno
import gzip
import os

import geopandas as gpd
import numpy as np
import osmium
import pytest
import shapely

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.osm import xml
from zfl_geo.files.read import read_layer
from zfl_geo.files.readers import archives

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


@pytest.mark.parametrize("name", ["town.osm", "town.osm.gz", "town.osm.bz2"])
def test_roads_and_ferries_are_read_with_their_tags(tmp_path, name):
    path = tmp_path / name
    path.write_bytes({".gz": gzip.compress, ".bz2": bz2.compress, ".osm": bytes}[path.suffix](TOWN.encode()))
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
        ("town.osm.bz2", TOWN, "roads", "damaged or incomplete"),
        ("town.osm", TOWN.replace('"50.01"', '"95"'), "roads", "off the earth"),
        ("town.osm", TOWN.replace('ref="7"', ""), "roads", "has no 'ref'"),
        ("town.osm", TOWN.replace("<osm", '<!DOCTYPE osm [<!ENTITY a "b">]><osm'), "roads", "entities"),
        (
            "town.osm",
            TOWN.replace("</osm>", "<remark>runtime error</remark></osm>"),
            "roads",
            "server stopped",
        ),
        ("town.osm", TOWN, "customers", "only --roads takes"),
    ],
)
def test_unusable_files_are_refused(tmp_path, name, text, role, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_layer(tmp_path / name, role)


def write_with_osmium(path, form, seed=0):
    """Returns the nodes of each road, and the place of each node."""
    rng = np.random.default_rng(seed)
    ids = rng.permutation(
        np.append(np.arange(-20, 0), 2 ** rng.integers(8, 40, 180) + np.arange(180))
    ).tolist()
    places = dict(zip(ids, (rng.integers(-(9 * 10**8), 9 * 10**8, (200, 2)) / 1e7).tolist(), strict=True))
    ways = {way: rng.choice(ids, rng.integers(2, 90)).tolist() for way in rng.permutation(40).tolist()}
    with osmium.SimpleWriter(osmium.io.File(str(path), form)) as writer:
        for node, place in places.items():
            tags = [{}, {"barrier": "gate", "note": ""}, {"shop": "bakery"}][node % 3]
            writer.add_node(osmium.osm.mutable.Node(id=node, location=place, tags=tags))
        for way, nodes in ways.items():
            tags = {"highway" if way % 2 else "building": "road", "name": f"Straße {way}", "note": 'a "b"'}
            refs = [osmium.osm.NodeRef(osmium.osm.Location(*places[node]), node) for node in nodes]
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=refs, tags=tags))
        for kind in ("route", "restriction"):
            members = [("w", 1, "from"), ("w", 7, "via"), ("w", 5, "via"), ("w", 3, "to"), ("n", 9, "sign")]
            writer.add_relation(
                osmium.osm.mutable.Relation(id=len(kind), members=members, tags={"type": kind})
            )
    return {way: nodes for way, nodes in ways.items() if way % 2}, places


@pytest.mark.parametrize(
    "form",
    ["osm", "pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none", "pbf,locations_on_ways=true"],
)
def test_what_osmium_writes_is_read_back(tmp_path, monkeypatch, form):
    monkeypatch.setattr(xml, "BYTES_AT_ONCE", 1000)
    ways, places = write_with_osmium(path := tmp_path / f"land.{form[:3]}", form)
    layer = read_layer(path, "roads")
    topology = layer.topology
    assert topology.way_ids.tolist() == list(ways)
    assert topology.nodes.flat().tolist() == [node for nodes in ways.values() for node in nodes]
    assert shapely.get_coordinates(layer.geometry).tolist() == [
        places[node] for node in topology.nodes.flat()
    ]
    assert layer.columns["name"].tolist() == [f"Straße {way}" for way in ways]
    assert set(layer.columns["other_tags"]) == {r'"note"=>"a \"b\""'}
    assert topology.tagged_nodes.tolist() == [node for node in places if node % 3 == 1]
    assert set(topology.node_tags) == {'"barrier"=>"gate","note"=>""'}
    assert topology.restrictions == [({"type": "restriction"}, [1], [], [7, 5], [3])]


def test_a_damaged_pbf_is_refused_and_never_crashes(tmp_path):
    write_with_osmium(path := tmp_path / "land.pbf", "pbf,pbf_compression=none")
    whole, rng, refused = path.read_bytes(), np.random.default_rng(0), 0
    path.write_bytes(whole[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_layer(path, "roads")
    for place in rng.integers(len(whole), size=150):
        path.write_bytes(whole[:place] + rng.bytes(3) + whole[place + 3 :])
        try:
            read_layer(path, "roads")
        except InputError:
            refused += 1
    assert refused


def test_a_clipped_way_is_not_joined_across_its_gap_and_a_deleted_one_is_gone(tmp_path):
    nodes = "".join(f'<node id="{node}" lat="0" lon="{node}"/>' for node in (1, 2, 4, 5, 7))
    way = "".join(f'<nd ref="{node}"/>' for node in range(1, 8)) + '<tag k="highway" v="road"/></way>'
    (tmp_path / "edited.osm").write_text(
        f'<osm><way id="1">{way}<way id="2" action="delete">{way}<way id="3" visible="false">{way}'
        f'{nodes}<node id="3" lat="0" lon="3" action="delete"/></osm>'
    )
    layer = read_layer(tmp_path / "edited.osm", "roads")
    assert shapely.to_wkt(layer.geometry).tolist() == ["LINESTRING (1 0, 2 0)", "LINESTRING (4 0, 5 0)"]


def test_overpass_may_give_the_places_inside_the_ways(tmp_path):
    (tmp_path / "answer.osm").write_text(
        '<osm><note/><way id="1"><bounds/><nd ref="1" lat="0" lon="1"/><nd ref="2" lat="3" lon="2"/>'
        '<tag k="highway" v="road"/></way></osm>'
    )
    assert read_layer(tmp_path / "answer.osm", "roads").geometry[0].wkt == "LINESTRING (1 0, 2 3)"


def test_a_full_temporary_folder_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    def fill_up(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "town.osm.gz").write_bytes(gzip.compress(TOWN.encode()))
    monkeypatch.setattr(archives.gzip, "open", fill_up)
    with pytest.raises(InputError, match=r"temporary folder .* is full.*TMPDIR"):
        read_layer(tmp_path / "town.osm.gz", "roads")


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
