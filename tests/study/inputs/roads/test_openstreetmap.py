"""What the tags and nodes of an OpenStreetMap file mean for a trip. A way of 1 km has a detour of 21 km."""

import pytest
from pytest import approx

from tests.study.osm_files import plan_from, trips_from, write_osm
from tests.study.streets import roads, trips

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")

DETOUR = 21
MPH = 1.609344
NODES = {1: (0, 0), 2: (500, 0), 3: (1000, 0), 4: (0, 10_000), 5: (1000, 10_000)}


def shortcut(tmp_path, way, middle=""):
    ways = {1: ([1, 2, 3], way), 2: ([1, 4, 5, 3], "highway=primary")}
    return write_osm(tmp_path / "town.osm", NODES | {2: (500, 0, middle)}, ways)


def trip(path, **options):
    return approx(trips_from(path, (0, 0), [(1000, 0)], **{"unit": "km", **options})[0], rel=1e-4)


@pytest.mark.parametrize(
    ("way", "car", "bike", "walk"),
    [
        ("highway=primary impassable=yes", DETOUR, DETOUR, DETOUR),
        ("highway=primary smoothness=impassable", DETOUR, DETOUR, 1),
        ("highway=primary construction=yes", DETOUR, DETOUR, DETOUR),
        ("highway=primary construction=minor", 1, 1, 1),
        ("highway=service service=emergency_access", DETOUR, 1, 1),
        ("highway=primary motor_vehicle=taxi;delivery", DETOUR, 1, 1),
        ("highway=primary vehicle:forward=no", DETOUR, DETOUR, 1),
        ("highway=primary vehicle:backward=no", 1, 1, 1),
        ("highway=primary access=no motorcar:forward=yes", 1, DETOUR, DETOUR),
        ("highway=primary oneway:motor_vehicle=-1", DETOUR, 1, 1),
        ("highway=primary oneway=-1 oneway:motorcar=no", 1, DETOUR, 1),
        ("highway=pedestrian motor_vehicle=yes", 1, DETOUR, 1),
        ("highway=footway bicycle=dismount", DETOUR, 1, 1),
        ("highway=service area=yes", DETOUR, 1, 1),
        ("man_made=pier", DETOUR, DETOUR, 1),
        ("route=ferry foot=yes", DETOUR, 1, 1),
        ("route=ferry foot=yes motorcar=yes", 1, 1, 1),
        ("route=shuttle_train", 1, DETOUR, DETOUR),
    ],
)
def test_who_may_take_a_way(tmp_path, way, car, bike, walk):
    path = shortcut(tmp_path, way)
    assert [trip(path, travel=mode) for mode in ("car", "bike", "walk")] == [car, bike, walk]


@pytest.mark.parametrize(
    ("node", "car", "bike", "walk"),
    [
        ("barrier=bollard", DETOUR, 1, 1),
        ("barrier=bollard motor_vehicle=yes", 1, 1, 1),
        ("barrier=bollard bollard=rising", 1, 1, 1),
        ("barrier=stile", DETOUR, DETOUR, 1),
        ("barrier=gate", 1, 1, 1),
        ("barrier=gate locked=yes", DETOUR, DETOUR, DETOUR),
        ("barrier=gate access=private foot=yes", DETOUR, DETOUR, 1),
        ("highway=crossing bicycle=no", 1, 1, 1),
    ],
)
def test_who_may_pass_a_node(tmp_path, node, car, bike, walk):
    path = shortcut(tmp_path, "highway=primary", node)
    assert [trip(path, travel=mode) for mode in ("car", "bike", "walk")] == [car, bike, walk]


def test_a_street_is_reached_up_to_its_barrier_from_either_end_whatever_the_tolerance(tmp_path):
    path = shortcut(tmp_path, "highway=primary", "barrier=block")
    for options in ({}, {"roads_tolerance": 5}):
        assert trips_from(path, (0, 0), [(499, 0), (501, 0)], **options) == approx([499, 21_499], abs=0.5)


def test_ways_meet_at_a_node_and_not_at_a_place(tmp_path):
    nodes = NODES | {6: NODES[2], 7: NODES[2]}
    apart = {1: ([1, 2], "highway=road"), 2: ([1, 4, 5, 3], "highway=road"), 3: ([6, 3], "highway=road")}
    assert trip(write_osm(tmp_path / "apart.osm", nodes, apart)) == DETOUR
    assert trip(tmp_path / "apart.osm", roads_tolerance=0.01) == 1
    assert trip(write_osm(tmp_path / "met.osm", nodes, apart | {4: ([6, 7, 2, 4], "highway=road")})) == 1


@pytest.mark.parametrize(
    ("tags", "typical", "limit"),
    [
        ("", 60, 60),
        ("maxspeed=50", 40, 50),
        ("maxspeed=DE:urban", 40, 50),
        ("maxspeed=RU:urban", 48, 60),
        ("maxspeed=BE-VLG:rural", 56, 70),
        ("maxspeed=XX:rural", 72, 90),
        ("maxspeed=GB:nsl_single", 48 * MPH, 60 * MPH),
        ("maxspeed=DE:zone:30", 24, 30),
        ("maxspeed:type=GB:zone20", 16 * MPH, 20 * MPH),
        ("maxspeed=70 source:maxspeed=DE:urban", 56, 70),
        ("maxspeed=70 maxspeed:forward=30", 24, 30),
        ("maxspeed=70 maxspeed:backward=30", 56, 70),
        ("surface=mud", 10, 60),
        ("surface=gravel maxspeed=30", 24, 30),
        ("surface=asphalt smoothness=very_horrible", 5, 60),
    ],
)
def test_a_car_s_speed_at_each_pace(tmp_path, tags, typical, limit):
    path = shortcut(tmp_path, f"highway=primary {tags}")
    assert [trip(path, unit="min"), trip(path, unit="min", pace="limit")] == [60 / typical, 60 / limit]


def test_a_limit_for_one_way_and_a_pushed_bike(tmp_path):
    path = shortcut(tmp_path, "highway=primary maxspeed:backward=30 bicycle=dismount")
    assert trip(path, unit="min", pace="limit", direction="round-trip") == 1 + 2
    assert trip(path, unit="min", travel="bike") == 15


def test_side_streets_give_way_and_a_signal_delays_all(tmp_path):
    nodes = {0: (0, 0, "highway=traffic_signals"), 1: (-600, 0), 2: (600, 0), 3: (0, 600), 4: (0, -600)}
    ways = {1: ([1, 0, 2], "highway=primary maxspeed=45"), 2: ([3, 0, 4], "highway=residential maxspeed=45")}
    path = write_osm(tmp_path / "town.osm", nodes, ways)

    def seconds(start, **options):
        return [60 * each for each in trips_from(path, start, [(600, 0), (0, -600)], unit="min", **options)]

    assert seconds((-600, 0)) == approx([122, 122.5], abs=0.01)
    assert seconds((0, 600)) == approx([122.5, 123], abs=0.01)
    assert seconds((0, 600), pace="limit") == approx([96, 96], abs=0.01)
    assert seconds((0, 600), speed=45) == approx([96, 96], abs=0.01)
    assert seconds((0, 600), travel="walk") == approx([864, 864], abs=0.1)


@pytest.mark.parametrize(
    ("field", "options", "kmh"),
    [
        ("speed", {}, 50),
        ("maxspeed", {"speed": "maxspeed"}, 50),
        ("maxspeed", {}, 40),
        ("speed_limit", {}, 40),
    ],
)
def test_only_a_limit_is_slowed_and_a_travel_speed_is_taken_as_it_is(field, options, kmh):
    network = roads([[(0, 0), (1000, 0)]], **{field: [50]})
    assert trips(network, (0, 0), [(1000, 0)], unit="min", **options) == approx([60 / kmh])


def test_an_answer_on_a_time_limit_says_what_it_rests_on(tmp_path):
    path = shortcut(tmp_path, "highway=primary maxspeed=75")
    places, options = [(300, 0), (600, 0), (900, 0), (0, 5000)], {"objective": "coverage", "max_distance": 1}
    plan = plan_from(path, (0, 0), places, unit="min", **options)
    speeds = (
        "Speeds are from posted limits on 5% and from the road's class on 95% of the length, at a typical "
        "pace with no traffic."
    )
    assert plan.to_dict()["time_margin"] == {
        "speeds": speeds,
        "covered_share": 0.75,
        "covered_share_if_slower": 0.5,
    }
    assert f"{speeds} If trips took a fifth longer, 50% of demand, not 75%, would be within" in str(plan)
    plan.to_html(tmp_path / "plan.html")
    assert "50% of demand, not 75%" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "with no delay at junctions" in str(
        plan_from(path, (0, 0), places, unit="min", pace="limit", **options)
    )
    assert "in a straight line at 60 km/h" in str(
        plan_from(None, (0, 0), places, unit="min", speed=60, **options)
    )
    assert "time_margin" not in plan_from(path, (0, 0), places, unit="km", **options).to_dict()
