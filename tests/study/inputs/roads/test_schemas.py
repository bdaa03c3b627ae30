"""Overture, TIGER, OSMnx and tags in one field, judged by the trips that they allow."""

import json

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from pytest import approx

from tests.study.inputs.roads.test_lines import read, ways
from tests.study.making import GEOD, WGS84, layer, run, warned
from tests.study.streets import priced, roads, trips
from zfl_geo import InputError
from zfl_geo.files.read import read_layer

MODES = ("car", "bike", "walk")
# A short cut of 1,000 m from west to east, and a way round of 1,600 m.
SHORT_CUT = [[(0, 0), (1000, 0)], [(0, 0), (0, 300), (1000, 300), (1000, 0)]]
# Two streets that share a vertex at (0, 0), and also meet by a loop. From (-100, 0) to (0, -100) is 200 m
# through that vertex, and 2,200 m round the loop.
CROSS = [[(-500, 0), (0, 0), (500, 0)], [(0, -500), (0, 0), (0, 500)], [(500, 0), (500, 500), (0, 500)]]


def turn(network, **options):
    return round(trips(network, (-100, 0), [(0, -100)], **options)[0])


def rule(access_type, between=None, **when):
    return {"access_type": access_type, "when": when or None, "between": between}


def overture(count, **fields):
    """The fields that are given describe the first segments."""
    usual = {"subtype": ["road"] * count, "class": ["residential"] * count}
    nested = {name: [json.dumps(cell) for cell in cells] + [None] * count for name, cells in fields.items()}
    return usual | {name: cells[:count] for name, cells in nested.items()}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([rule("denied", heading="backward")], ">>="),
        ([rule("denied", heading="forward")], "<<="),
        ([rule("denied", heading="backward"), rule("allowed", mode=["motor_vehicle"])], ">>="),
        ([rule("denied", heading="backward"), rule("allowed", heading="backward", mode=["bicycle"])], ">=="),
        ([rule("denied", heading="backward", mode=["motor_vehicle"])], ">=="),
        ([rule("denied", heading="backward", mode=["foot"])], "==>"),
        ([rule("denied", heading="backward"), rule("denied", heading="forward")], "..="),
        ([rule("denied")], "..."),
        ([rule("denied"), rule("designated", mode=["foot", "bicycle"])], ".=="),
        ([rule("denied", mode=["motor_vehicle"]), rule("allowed", mode=["bus"])], ".=="),
        ([rule("allowed", recognized=["as_private"])], "..."),
        ([rule("allowed"), rule("allowed", recognized=["as_private"])], "==="),
        ([rule("denied"), rule("allowed", using=["at_destination"])], "==="),
        ([rule("denied", mode=["hgv"])], "==="),
        ([rule("denied", during="Mo-Fr 07:00-09:00")], "==="),
        (
            [rule("denied", vehicle=[{"dimension": "weight", "comparison": "greater_than", "value": 7}])],
            "===",
        ),
    ],
)
def test_overture_s_access_rules(rules, expected):
    columns = overture(2, access_restrictions=[rules])
    assert "".join(ways(columns, travel=mode)[0] for mode in MODES) == expected


def test_overture_s_classes():
    columns = {
        "subtype": ["rail", "rail", "road", "road", "road", "road", "water"],
        "class": ["tram", "unknown", "footway", "unknown", "motorway", "motorway", None],
        "subclass": [None] * 5 + ["link", None],
    }
    found, _ = read(columns)
    alike, _ = read({"highway": ["road", "motorway", "motorway_link", "ferry"]})
    assert (ways(columns), ways(columns, travel="walk")) == ("...====", "..==..=")
    assert found.speeds.tolist() == alike.speeds.tolist()
    assert found.frontage.tolist() == [True, False, False, False]
    assert "Overture Maps Foundation" in found.credit
    with pytest.raises(InputError, match="no road that is open"):
        read({"subtype": ["rail"], "class": ["tram"]})


def test_a_rule_for_part_of_a_segment_holds_there_alone():
    closed = roads(SHORT_CUT, **overture(2, access_restrictions=[[rule("denied", [0.4, 0.6])]]))
    assert trips(closed, (0, 0), [(350, 0), (650, 0)]) == approx([350, 1950], abs=0.1)
    works = roads(SHORT_CUT, **overture(2, road_flags=[[{"values": ["is_under_construction"]}]]))
    assert trips(works, (0, 0), [(1000, 0)]) == approx([1600], abs=0.1)
    bridged = roads(SHORT_CUT, **overture(2, road_flags=[[{"values": ["is_bridge"], "between": [0.4, 0.6]}]]))
    assert trips(bridged, (0, 0), [(200, 10), (450, 0)]) == approx([210, 450], abs=0.1)
    assert priced(bridged, (0, 0), [(450, 0)]).travel.roads["longest_leg"] == approx(50, abs=0.1)


def test_overture_s_speed_limits_are_those_of_a_car_on_each_stretch():
    limits = [
        {"max_speed": {"value": 60, "unit": "km/h"}, "between": [0, 0.25]},
        {"max_speed": {"value": 30, "unit": "mph"}, "between": [0.25, 1]},
        {"max_speed": {"value": 5, "unit": "km/h"}, "when": {"mode": ["hgv"]}},
    ]
    found, _ = read(overture(1, speed_limits=[limits]))
    alike, _ = read({"highway": ["residential"] * 2, "maxspeed": ["60", "30 mph"]})
    assert found.speeds.tolist() == alike.speeds.tolist()
    assert found.vertices[:, 0].tolist() == approx([0, 2.25, 2.25, 9])


def connected(*segments):
    return [[{"connector_id": name, "at": at} for name, at in each.items()] for each in segments]


@pytest.mark.parametrize("join", ["vertices", "crossings"])
def test_segments_meet_only_at_a_connector(join):
    apart = connected({"w": 0, "e": 1}, {"s": 0, "n": 1}, {"e": 0, "n": 1})
    assert turn(roads(CROSS, **overture(3, connectors=apart)), roads_join=join) == 2200
    older = [["w", "e"], ["s", "n"], ["e", "n"]]
    assert turn(roads(CROSS, **overture(3, connector_ids=older)), roads_join=join) == 2200


def test_a_connector_needs_no_vertex_but_must_be_where_both_segments_say():
    plain = [[line[0], line[-1]] for line in CROSS[:2]] + CROSS[2:]
    for lines, at, metres in ((CROSS, 0.5, 200), (plain, 0.5, 200), (plain, 0.7, 2200), (CROSS, 0.7, 200)):
        meeting = connected({"w": 0, "x": 0.5, "e": 1}, {"s": 0, "x": at, "n": 1}, {"e": 0, "n": 1})
        assert turn(roads(lines, **overture(3, connectors=meeting))) == metres


@pytest.mark.parametrize("form", ["parquet", "geojson", "frame", "printed"])
def test_overture_as_it_is_downloaded(tmp_path, form):
    """A share is of the length on the ground, which at this latitude is not the length in degrees."""
    bent = [(10, 60), (10.02, 60), (10.02, 60.01)]
    around = [(10, 60), (9.99, 60), (9.99, 60.02), (10.02, 60.02), (10.02, 60.01)]
    shapes = [shapely.LineString(line) for line in (bent, around)]
    lengths = GEOD.line_lengths(*zip(*bent, strict=True))
    rules = [rule("denied", [lengths[0] / sum(lengths), 1], heading="forward", mode=["car"]), rule("allowed")]
    table = pa.table(
        overture(2)
        | {
            "access_restrictions": [rules, None],
            "connectors": connected({"a": 0, "b": 1.0}, {"a": 0, "b": 1.0}),
        }
    )
    source = tmp_path / "segments.parquet"
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}, "version": "1.0.0"}
    stored = table.append_column("geometry", pa.array(shapely.to_wkb(shapes)))
    pq.write_table(stored.replace_schema_metadata({"geo": json.dumps(geo)}), source)
    if form == "geojson":
        features = [
            {"type": "Feature", "properties": row, "geometry": shape.__geo_interface__}
            for row, shape in zip(table.to_pylist(), shapes, strict=True)
        ]
        source = tmp_path / "segments.geojson"
        source.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    elif form != "parquet":
        source = geopandas.read_parquet(source)
        if form == "printed":  # as to_file and to_csv leave arrays
            source["access_restrictions"] = source["access_restrictions"].map(str)
    ends = layer(bent[1:], WGS84), layer(bent[:1], WGS84)
    result = run(ends[0], existing=ends[1], roads=read_layer(source, "roads"), facilities=0, unit="m")
    expected = [lengths[0], GEOD.geometry_length(shapes[1])]
    assert result.customers.columns["distance"].tolist() == approx(expected, rel=1e-5)


def test_rules_that_were_cut_short_are_refused():
    columns = overture(2) | {"access_res": [None, '[{"access_type": "denied", "when": {"hea']}
    with pytest.raises(InputError, match=r"'access_res' is not a list as Overture writes it, in row 2"):
        read(columns)


def test_tiger_s_classes():
    codes = ["S1100", "S1400", "S1710", "S1720", "S1820", "S1740", "R1011", "H3010", "P0001", "L4165"]
    found = [ways({"MTFCC20": codes}, travel=mode) for mode in MODES]
    assert found == ["==.......=", ".=..=....=", ".====....="]
    assert read({"mtfcc": codes})[0].credit == ""


@pytest.mark.parametrize(("code", "metres"), [("S1400", 2200), ("S1630", 200)])
def test_only_a_ramp_joins_a_tiger_motorway_that_it_crosses(code, metres):
    lines = [[(-100, 0), (0, 0), (500, 0)], [(0, -100), (0, 0), (0, 500)], CROSS[2]]
    lines += [[(-100, 0), (-200, 0)], [(0, -100), (0, -200)]]
    assert turn(roads(lines, MTFCC=["S1100", code, *["S1400"] * 3])) == metres


@pytest.mark.parametrize(
    "written", [str, json.dumps, lambda items: str(np.array(items)), lambda items: f"(2:{','.join(items)})"]
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_merged_edge_is_as_strict_as_its_strictest_way(written, order):
    def merged(*items):
        return written(list(items)[::order])

    columns = {
        "highway": [merged("tertiary", "steps"), merged("primary", "service"), "service", "service"],
        "access": ["nan", None, merged("yes", "private"), None],
        "oneway": ["False", "False", "False", merged("False", "True")],
    }
    assert (ways(columns), ways(columns, travel="walk")) == (".=.>", "==.=")
    assert read(columns)[0].speeds[0] == read({"highway": ["service"]})[0].speeds[0]


@pytest.mark.parametrize(("osmid", "leg"), [("[7, 8]", 10), ("7", 290)])
def test_a_merged_edge_with_a_bridge_somewhere_has_frontage(osmid, leg):
    network = roads(SHORT_CUT, osmid=[osmid, "9"], highway=["primary"] * 2, tunnel=["yes", None])
    result = priced(network, (0, 0), [(500, 10)])
    assert result.travel.roads["longest_leg"] == approx(leg, abs=0.1)
    assert warned(result, "simplify=False") == (leg == 10)


@pytest.mark.parametrize("field", ["tags", "osm_tags", "all_tags", "other_tags"])
@pytest.mark.parametrize(
    "written",
    [
        json.dumps,
        str,
        lambda tags: json.dumps(list(tags.items())),
        lambda tags: json.dumps([{"key": key, "value": value} for key, value in tags.items()]),
        lambda tags: ", ".join(f'"{key}"=>"{value}"' for key, value in tags.items()),
        lambda tags: ";".join(f"{key}={value}" for key, value in tags.items()),
    ],
)
def test_tags_in_one_field(field, written):
    lines = [{"highway": "steps"}, {"highway": "primary", "oneway": -1}, {"highway": "service"}]
    assert ways({field: [written(tags) for tags in lines]}) == ".<="


def test_tags_that_were_flattened_or_have_no_class_or_are_no_tags():
    assert ways({"tags.highway": ["path", "primary"], "tags.oneway": [None, "yes"]}) == ".>"
    assert ways({"tags": ['{"oneway": "yes"}', "{}"]}) == ">="
    assert ways({"tags": ["scenic, paved", '["old"]']}) == "=="


def test_a_class_that_is_not_known_is_a_road_and_is_named():
    columns = {"fclass": ["unknown", "Residental", "proposed", "primary", "service", "primary", "path"]}
    assert ways(columns) == "==.===."
    assert "rows 1 and 2: 'residental' and 'unknown'" in read(columns)[1]


def test_openstreetmap_s_classes_under_another_name():
    assert ways({"road_type": ["motorway", "footway", "primary"]}) == "=.="
