"""Turn restrictions, from an OpenStreetMap file to the plan and its proof."""

import os
from itertools import combinations

import numpy as np
import pytest
import shapely
from pytest import approx

import zfl_geo
from tests.study.osm_files import as_stored, frame, plan_from, trips_from, write_osm
from tests.study.travel.roads.edge_based import RestrictedTown
from tests.study.travel.roads.enumeration import least_total

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")

CASES = int(os.environ.get("ZFL_CASES", 18))
SLACK = 2e-3  # the target gap, and the centimetres by which points are drawn to nodes

# A crossroads at node 0. Its arms end 100 m west and south, 200 m east and 300 m north.
NODES = {0: (0, 0), 1: (-10, 0), 2: (-100, 0), 3: (10, 0), 4: (200, 0), 5: (0, 10), 6: (0, 300), 7: (0, -100)}
WEST, EAST, NORTH, SOUTH = 1, 2, 3, 4
ARMS = {WEST: [2, 1, 0], EAST: [0, 3, 4], NORTH: [6, 5, 0], SOUTH: [0, 7]}
NO_LEFT_TURN = (WEST, 0, NORTH, "restriction=no_left_turn")


def crossroads(tmp_path, *restrictions, **tags):
    ways = {way: (nodes, f"highway=residential {tags.get(f'way_{way}', '')}") for way, nodes in ARMS.items()}
    return write_osm(tmp_path / "town.osm", NODES, ways, restrictions)


@pytest.mark.parametrize(
    ("tags", "car", "bike", "walk"),
    [
        ("restriction=no_left_turn", 300, 300, 100),
        ("restriction=no_left_turn except=psv;bicycle", 300, 100, 100),
        ("restriction=no_left_turn except=motorcar", 100, 300, 100),
        ("restriction:motorcar=no_left_turn", 300, 100, 100),
        ("restriction:bicycle=no_left_turn", 100, 300, 100),
        ("restriction:hgv=no_left_turn", 100, 100, 100),
        ("type=restriction:hgv restriction=no_left_turn", 100, 100, 100),
        ("restriction:conditional=no_left_turn@(07:00-09:00)", 100, 100, 100),
        ("restriction=no_right_turn_on_red", 100, 100, 100),
        ("restriction=only_left_turn", 100, 100, 100),
    ],
)
def test_whom_a_restriction_binds(tmp_path, tags, car, bike, walk):
    roads = crossroads(tmp_path, (WEST, 0, NORTH, tags))
    found = [trips_from(roads, (-50, 0), [(0, 50)], travel=mode)[0] for mode in ("car", "bike", "walk")]
    assert found == approx([car, bike, walk], abs=0.1)


def test_nobody_turns_round_at_a_bend_or_at_a_customer(tmp_path):
    roads = crossroads(tmp_path, (WEST, 0, EAST, "restriction=only_straight_on"))
    plan = plan_from(roads, (-50, 0), [(0, 50), (5, 0), (50, 0), (0, 0)])
    assert plan.customers["distance"].tolist() == approx([500, 55, 100, 50], abs=0.1)
    assert plan.allocations.length.tolist() == approx([500, 55, 100, 50], abs=0.1)


def test_a_ban_binds_one_way_and_not_a_trip_that_starts_at_its_junction(tmp_path):
    roads = crossroads(tmp_path, NO_LEFT_TURN)
    assert trips_from(roads, (-50, 0), [(0, 50)], direction="inbound") == approx([100], abs=0.1)
    assert trips_from(roads, (-50, 0), [(0, 50)], direction="round-trip") == approx([400], abs=0.1)
    assert trips_from(roads, (0, 0), [(0, 50), (-50, 0)]) == approx([50, 50], abs=0.1)


def test_the_junction_itself_can_be_the_best_site(tmp_path):
    bans = [(one, 0, other, "restriction=no_entry") for one, other in ((1, 3), (2, 1), (3, 4), (4, 2))]
    customers = frame(shapely.points([(-50, 0), (50, 0), (0, 50), (0, -50)]))
    plan = zfl_geo.solve(customers, roads=crossroads(tmp_path, *bans), facilities=1, unit="m")
    assert (plan.total_cost, plan.lower_bound) == approx((200, 200), rel=SLACK)


@pytest.mark.parametrize(
    ("direction", "land", "total"), [("outbound", 0, 100), ("round-trip", 0, 400), ("outbound", 999, 500)]
)
def test_a_parcel_s_front_is_a_site_and_no_place_to_turn_round(tmp_path, direction, land, total):
    bans = [
        (way, 0, onward, "restriction=only_straight_on") for way, onward in ((WEST, EAST), (NORTH, SOUTH))
    ]
    parcel, customers = frame([shapely.box(30, -40, 60, -20)], cost=[land]), frame(shapely.points([(0, 50)]))
    options = {"roads": crossroads(tmp_path, *bans), "unit": "m", "direction": direction}
    options |= {"existing": frame(shapely.points([(-50, 0)])), "facilities": (0, 1)}
    assert zfl_geo.solve(customers, parcel, **options).total_cost == approx(total, abs=0.5)


def test_a_street_that_bans_leave_no_way_into_is_left_out(tmp_path):
    bans = [(way, 0, SOUTH, "restriction=no_entry") for way in ARMS]
    plan = plan_from(crossroads(tmp_path, *bans), (-50, 0), [(0, -50)], direction="round-trip")
    assert plan.total_cost == approx(200, abs=0.1)
    assert plan.to_dict()["roads"]["dropped_length"] == approx(100, abs=0.1)


def test_a_restriction_that_cannot_be_followed_is_not_heeded(tmp_path):
    closed = crossroads(tmp_path, (WEST, 0, EAST, "restriction=only_straight_on"), way_2="access=no")
    assert trips_from(closed, (-50, 0), [(0, 50)]) == approx([100], abs=0.1)
    plan = plan_from(crossroads(tmp_path, (WEST, 1, NORTH, "restriction=no_left_turn")), (-50, 0), [(0, 50)])
    assert plan.total_cost == approx(100, abs=0.1)
    assert "1 turn restriction whose ways do not meet" in str(plan)


def random_town(rng, path, direction, timed):
    """A ring through six junctions, three chords and a dead end, with as many bans as leave it one piece."""
    junctions = as_stored(rng.uniform(0, 1000, (7, 2)))
    pairs = [(i, (i + 1) % 6) for i in range(6)] + [tuple(rng.choice(6, 2, replace=False)) for _ in range(3)]
    drawn = rng.choice([1, -1], 10)
    ends = [tuple(map(int, pair[::way])) for pair, way in zip([*pairs, (0, 6)], drawn, strict=True)]
    bends = as_stored(junctions[np.array(ends)].mean(axis=1) + rng.uniform(-90, 90, (10, 2)))
    lines = shapely.linestrings(np.insert(junctions[np.array(ends)], 1, bends, axis=1))
    oneway, speeds = drawn * (rng.random(10) < [0.3] * 9 + [0]), rng.choice([10, 30, 60], (10, 2))
    paces = [dict(zip((1, -1), 0.06 / both if timed else (1e-3, 1e-3), strict=True)) for both in speeds]
    town = RestrictedTown(lines, ends, oneway, paces, 0.06 / 15 if timed else 1e-3, direction)
    for _ in range(14):
        runs = [town.runs[rng.integers(len(town.runs))]]
        for _ in range(rng.choice([1, 1, 2, 3])):
            runs.append((onward := town.following[runs[-1]])[rng.integers(len(onward))])
        # A file cannot say which way is meant where the path comes back to a junction.
        if len(runs) == 2 or len({town.start(runs[0]), *map(town.end, runs)}) > len(runs):
            town.restrict(rng.choice(["no", "no", "only"]), tuple(runs))
    ways = {
        line: (
            [first, 7 + line, last],
            f"highway=road oneway={way} maxspeed:forward={there} maxspeed:backward={back}",
        )
        for line, ((first, last), way, (there, back)) in enumerate(zip(ends, oneway, speeds, strict=True))
    }
    relations = [
        (
            first[0],
            [line for line, _ in rng.permutation(via)] or town.end(first),
            last[0],
            f"restriction={kind}_turn",
        )
        for kind, (first, *via, last) in town.restrictions
    ]
    write_osm(path, dict(enumerate(np.vstack([junctions, bends]))), ways, relations)
    return town, junctions


def random_study(seed, path):
    rng = np.random.default_rng(seed)
    timed, direction = rng.random() < 0.5, ("outbound", "inbound", "round-trip")[seed % 3]
    town, junctions = random_town(rng, path, direction, timed)
    customers = shapely.points([*rng.uniform(0, 1000, (5, 2)), junctions[0]])
    options = {"roads": path, "unit": "min" if timed else "km", "direction": direction, "pace": "limit"}
    return rng, town, customers, rng.integers(1, 9, 6).astype(float), options


def assert_trips_are_true(plan, town, customers):
    measured, flows = town.trips(np.array(plan.facilities.geometry), customers, snap=0.03), plan.allocations
    true = measured[flows["fac_id"] - 1, flows["cust_id"] - 1]
    assert flows["distance"].tolist() == approx(true, rel=SLACK, abs=2e-3)


@pytest.mark.parametrize("seed", range(CASES))
def test_the_cheapest_plan_under_random_bans(tmp_path, seed):
    rng, town, customers, demand, options = random_study(seed, tmp_path / "town.osm")
    plots, costs, count = [None], np.zeros(1), int(rng.integers(1, 3))
    if rng.random() < 0.5:
        x, parcel = rng.uniform(200, 800), shapely.box(*(corner := rng.uniform(0, 950, 2)), *(corner + 30))
        halves = [shapely.box(-99, -99, x, 1099), shapely.box(x, -99, 1099, 1099)]
        plots, costs = [*shapely.difference(halves, parcel), parcel], rng.uniform(0, [9, 9, 3])
        options["zones"] = frame(plots, cost=costs)
    sites, plot = town.sites_in(plots, customers)
    existing = shapely.points(rng.uniform(0, 1000, (int(rng.random() < 0.3), 2)))
    if len(existing):
        options["existing"] = frame(existing)
    trips, radius = town.trips(np.append(existing, sites), customers), np.inf
    if rng.random() < 0.4:
        radius = options["max_distance"] = float(trips.max(axis=1).min() * rng.uniform(1.001, 1.1))
    old, new = np.split(np.where(trips <= radius, trips * demand, np.inf), [len(existing)])
    best = least_total(new, costs[plot], old, demand, [count], None, np.inf, False, [(np.inf, 1, 0)])

    plan = zfl_geo.solve(frame(customers, weight=demand), facilities=count, **options)
    assert plan.lower_bound <= best * (1 + 1e-4)
    assert plan.total_cost <= best * (1 + SLACK) and plan.gap <= SLACK
    assert_trips_are_true(plan, town, customers)
    assert plan.service_areas.is_valid.all() and plan.leeway.is_valid.all()
    if options["unit"] == "km":
        assert (plan.allocations.length / 1000).tolist() == approx(
            plan.allocations["distance"].tolist(), abs=1e-3
        )


@pytest.mark.parametrize("seed", range(CASES))
def test_the_other_objectives_under_random_bans(tmp_path, seed):
    rng, town, customers, demand, options = random_study(seed, tmp_path / "town.osm")
    alone = town.trips(town.sites_in([None], customers)[0], customers)
    in_twos = np.minimum(*alone[np.array(list(combinations(range(len(alone)), 2))).T])
    objective = ("coverage", "minimax", "fewest")[seed // 3 % 3]
    shortest = in_twos.max(axis=1).min()
    if objective == "coverage":
        radius = shortest * rng.uniform(0.4, 0.9)
        options |= {"facilities": 2, "max_distance": radius}
        best = ((in_twos <= radius * (1 - 1e-4)) @ demand).max()
    elif objective == "minimax":
        options["facilities"], best = 2, shortest
    else:
        radius = options["max_distance"] = shortest * rng.uniform(1.01, 2)
        best = 1 if alone.max(axis=1).min() <= radius * (1 - 1e-4) else 2

    plan = zfl_geo.solve(frame(customers, weight=demand), objective=objective, **options)
    if objective == "coverage":
        assert plan.objective_bound >= plan.objective_value >= best
    else:
        assert plan.objective_bound <= best * (1 + 1e-4) and plan.objective_value <= best * (1 + SLACK)
    assert_trips_are_true(plan, town, customers)
