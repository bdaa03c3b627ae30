"""What the layer says of each line: who may use it, which way, and how fast."""

import pytest
from pytest import approx

from tests.study.making import run
from tests.study.streets import BLOCK, points, roads, trips
from zfl_geo import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.roads.lines import read_roads

MPH = 1.609344


def read(columns, **options):
    count = len(next(iter(columns.values())))
    warnings = []
    network = roads([[(0, row), (9, row)] for row in range(count)], **columns)
    return read_roads(network, Options(**{"unit": "min", **options}), warnings.append), " ".join(warnings)


def ways(columns, **options):
    """'>' is one-way as drawn, '<' against that, '=' two-way, and '.' closed."""
    found, _ = read(columns, **options)
    signs = ["."] * len(found.layer.geometry)
    for row, forward, backward in zip(found.source, found.forward, found.backward, strict=True):
        signs[row] = "=" if forward and backward else ">" if forward else "<"
    return "".join(signs)


def osm(*lines):
    """Each is a class and its other tags, packed as GDAL does."""
    split = [line.split() for line in lines]
    packed = [",".join('"{}"=>"{}"'.format(*tag.split("=")) for tag in tags) or None for _, *tags in split]
    return {
        "highway": [None if name == "-" else name for name, *_ in split],
        "other_tags": [*packed[:-1], packed[-1] or ""],
    }


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        (["yes", "no", "-1", None, " YES ", "reversible"], ">=<=>="),
        ([1, 0, -1, None], ">=<="),
        (["1.0", "0", "-1.0", "−1"], ">=<<"),
        ([True, False], ">="),
        (["F", "T", "B"], "><="),
        (["FT", "TF", "", "N"], "><=."),
        (["Y", "N"], ">="),
    ],
)
def test_the_usual_one_way_codes(codes, expected):
    assert ways({"ONEWAY": codes}) == expected


def test_other_codes_are_refused_until_they_are_explained():
    columns = {"dir": [1, 2, 3]}
    with pytest.raises(InputError, match=r"rows 2 and 3: '2' and '3'.*--oneway-forward.*--oneway-backward"):
        read(columns, oneway="dir")
    assert ways(columns, oneway="dir", oneway_forward="2", oneway_backward="3") == "=><"
    with pytest.raises(InputError, match="none of the codes"):
        read(columns, oneway="dir", oneway_forward="F")
    assert "--oneway-forward T" in read({"oneway": ["T", "F"]})[1]


def test_speeds_as_people_write_them():
    written = ["50", "25 mph", "80; 50", "32,5", "40 km/h", "none", None, "0", "-1", "999"]
    found, warnings = read({"speed": written})
    assert found.speeds.tolist() == approx([50, 25 * MPH, 50, 32.5, 40, 30, 30, 30, 30, 30])
    assert "no usable speed in 'speed' in rows 6, 7, 8, 9 and 10; took 30 km/h" in warnings
    assert read({"v": ["30", "30 km/h"]}, speed="v", speed_unit="mph")[0].speeds.tolist() == approx(
        [30 * MPH, 30]
    )
    assert read({"speed": [50]}, speed=20)[0].speeds.tolist() == [20]
    assert "--speed-unit mph" in read({"limit_mph": [30]}, speed="limit_mph")[1]
    assert "took 30 km/h" in read({"street": ["High Street"]})[1]


@pytest.mark.parametrize(
    ("speed", "message"), [("sped", "Did you mean 'speed'"), ("street", "no speeds"), (0, "above 0")]
)
def test_a_wrong_speed_is_refused(speed, message):
    with pytest.raises(InputError, match=message):
        read({"speed": [50], "street": ["High Street"]}, speed=speed)


@pytest.mark.parametrize(
    ("way", "car", "bike", "walk"),
    [
        ("motorway", ">", ".", "."),
        ("motorway oneway=no", "=", ".", "."),
        ("trunk motorroad=yes", "=", ".", "."),
        ("primary junction=roundabout", ">", ">", "="),
        ("primary oneway=-1 foot=no", "<", "<", "."),
        ("residential oneway=yes oneway:bicycle=no", ">", "=", "="),
        ("residential oneway=yes cycleway=opposite_lane", ">", "=", "="),
        ("residential oneway=yess", "=", "=", "="),
        ("service access=private", ".", ".", "."),
        ("service access=no foot=yes", ".", ".", "="),
        ("service vehicle=no motorcar=destination", "=", ".", "="),
        ("track", ".", "=", "="),
        ("track motor_vehicle=yes", "=", "=", "="),
        ("footway", ".", ".", "="),
        ("footway bicycle=yes", ".", "=", "="),
        ("construction", ".", ".", "."),
        ("- route=ferry motorcar=no", ".", "=", "="),
        ("- power=line", ".", ".", "."),
    ],
)
def test_who_may_use_an_openstreetmap_way(way, car, bike, walk):
    found = [ways(osm(way, "residential"), travel=mode)[0] for mode in ("car", "bike", "walk")]
    assert found == [car, bike, walk]


@pytest.mark.parametrize("field", ["oneway:foot", "oneway_foot"])
def test_a_walker_s_one_way_tag_may_be_a_field(field):
    assert ways({field: ["yes", "no"], "oneway": ["-1", "yes"]}, travel="walk") == ">="


def test_speeds_come_from_the_limit_or_the_class_and_no_walker_keeps_up_with_cars():
    columns = osm("primary maxspeed=70", "primary", "residential maxspeed=10", "service maxspeed=signals")
    assert read(columns, pace="limit")[0].speeds.tolist() == [70, 60, 10, 15]
    assert read(columns, travel="bike")[0].speeds.tolist() == [15, 15, 10, 15]
    assert read({"speed": [50]}, travel="walk")[0].speeds.tolist() == [5]


def test_other_exports_of_openstreetmap():
    geofabrik = {
        "fclass": ["primary", "footway"],
        "oneway": ["T", "B"],
        "maxspeed": [0, 0],
        "bridge": ["F", "T"],
    }
    found, _ = read(geofabrik)
    assert (ways(geofabrik), found.speeds.tolist(), found.frontage.tolist()) == ("<.", [60], [True])
    assert found.credit == "© OpenStreetMap contributors"
    assert ways({"highway": ["['residential', 'tertiary']", None], "oneway": ["True", "False"]}) == ">="
    assert ways({"highway": ["primary"], "other_tags": ['{"oneway": "yes"}']}) == ">"


def test_a_field_named_highway_may_hold_route_numbers():
    found, _ = read({"highway": ["I-95", "US-1", None]})
    assert (len(found.source), found.credit) == (3, "")


@pytest.mark.parametrize(
    ("tag", "minutes"),
    [
        ("duration=01:30", 90),
        ("duration=45", 45),
        ("duration=PT1H5M30S", 65.5),
        ("duration=P1D", 1440),
        ("name=x", 15),
    ],
)
def test_a_ferry_takes_the_time_that_it_states(tag, minutes):
    lines = [[(-900, 0), (0, 0)], [(0, 0), (1000, 0), (5000, 0)], [(5000, 0), (5900, 0)]]
    network = roads(lines, **osm("primary", f"- route=ferry {tag}", "primary"))
    assert trips(network, (0, 0), [(5000, 0)], unit="min") == approx([minutes])


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (None, {"direction": "inbound"}, "--direction is for travel on roads"),
        (None, {"oneway": "dir"}, "--oneway names a field of --roads"),
        (roads(BLOCK), {"metric": "manhattan"}, "cannot be used with --roads"),
        (roads(BLOCK), {"detour": 1.3}, "cannot be used with --roads"),
        (roads(BLOCK, highway=["footway"] * 4), {}, "no road that is open to --travel car"),
    ],
)
def test_options_that_do_not_go_together(network, options, message):
    with pytest.raises(InputError, match=message):
        run(points([(0, 0)]), roads=network, **options)
