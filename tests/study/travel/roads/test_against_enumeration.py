"""Random small networks with random options, from data frames to the plan."""

from itertools import product

import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely import box

import zfl_geo
from tests.study.streets import CRS
from tests.study.travel.roads.enumeration import Town, least_total

DIRECTIONS = ("outbound", "inbound", "round-trip")
SLACK = 2e-3  # the target gap, and the centimetres by which points are drawn to nodes


def frame(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=CRS)


def scattered(rng, count):
    return shapely.points(rng.uniform(0, 1000, (count, 2)))


def random_roads(rng):
    """A ring through every junction, which makes one piece, and chords that pass over it and each other."""
    junctions = shapely.get_coordinates(scattered(rng, 6))
    pairs = [(i, (i + 1) % 6) for i in range(6)] + [rng.choice(6, 2, replace=False) for _ in range(3)]
    lines, oneway = [], []
    for start, end in junctions[np.array(pairs)]:
        drawn = rng.choice([1, -1])
        lines.append(shapely.LineString([start, (start + end) / 2 + rng.uniform(-90, 90, 2), end][::drawn]))
        oneway.append(int(drawn * rng.integers(2)))
    return np.array(lines), oneway, rng.choice([10.0, 30, 60], len(lines))


@pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")
@pytest.mark.parametrize(("seed", "sized"), [*product(range(36), [False]), *product(range(6), [True])])
def test_the_plan_is_the_best_on_finely_cut_roads(seed, sized):
    rng = np.random.default_rng(seed)
    lines, oneway, speeds = random_roads(rng)
    timed, direction = rng.random() < 0.6, DIRECTIONS[seed % 3]
    paces, leg_pace = (0.06 / speeds, 0.06 / 15) if timed else (np.full(len(lines), 1e-3), 1e-3)
    town = Town(lines, oneway, paces, leg_pace, direction)
    customers, demand = scattered(rng, 5), rng.integers(1, 9, 5).astype(float)
    counts = [(1,), (2,), (1, 2)][rng.integers(3)]
    options = {
        "unit": "min" if timed else "km",
        "direction": direction,
        "facilities": (counts[0], counts[-1]),
    }

    plots, costs = [None], np.zeros(1)
    if rng.random() < 0.75:
        x, y = rng.uniform(200, 800, 2)
        parcel = box(*(corner := rng.uniform(0, 950, 2)), *(corner + 30))
        plots = [box(-99, -99, x, 1099), box(x, -99, 1099, y), box(x, y, 1099, 1099)]
        plots, costs = [*shapely.difference(plots, parcel), parcel], rng.uniform(0, [9, 9, 9, 3])
        options["zones"] = frame(plots, cost=costs)
        if rng.random() < 0.4:
            lake = box(*(corner := rng.uniform(100, 500, 2)), *(corner + 350))
            plots, options["exclude"] = shapely.difference(plots, lake), frame([lake])
    sites, plot = town.sites_in(plots, customers)
    fixed = costs[plot]
    if listed := "zones" not in options and rng.random() < 0.6:
        sites, fixed = scattered(rng, 4), rng.uniform(0, 9, 4)
        options |= {"candidates": frame(sites, price=fixed), "candidate_cost": "price"}
    existing = scattered(rng, int(rng.random() < 0.3))
    if len(existing):
        options["existing"] = frame(existing)
    trips = town.trips(np.append(existing, sites), customers)
    radius, unserved_cost, capacity = np.inf, None, np.inf
    if rng.random() < 0.4:
        radius = options["max_distance"] = float(trips.max(axis=1).min() * rng.uniform(0.6, 1.05))
    if rng.random() < 0.3:
        unserved_cost = options["unserved_cost"] = float(np.median(trips))
    if rng.random() < 0.3 and counts[-1] == 2:
        capacity = np.ceil(demand.sum() * 0.65)
        options |= {"capacity": capacity, "single_source": True}
    sizes = [(capacity, 1, 0)]
    if sized:
        sizes = [
            (demand.sum() * 1.1 / counts[-1], 1.6, 1),
            (demand.sum() * 0.4, 0.7, 0.5),
            (demand.sum() * 0.8, 2, 2),
        ]
        options |= {"size": sizes, "single_source": True}
        if not len(existing):
            options.pop("capacity", None)

    serving = np.where(trips <= radius, trips * demand, np.inf)
    old, new = np.split(serving, [len(existing)])
    best = least_total(new, fixed, old, demand, counts, unserved_cost, capacity, listed, sizes)
    options["roads"] = frame(lines, oneway=oneway, speed=speeds)
    try:
        plan = zfl_geo.solve(frame(customers, weight=demand), **options)
    except zfl_geo.NoPlanError:
        assert best == np.inf
        return

    assert plan.total_cost <= best * (1 + SLACK)
    assert plan.lower_bound <= best * (1 + 1e-4)
    assert plan.gap <= (0.02 if capacity < np.inf or sized else SLACK)
    if radius == np.inf:  # with one, the best site may lie between the cuts
        assert plan.total_cost >= best * (1 - SLACK)
    measured = town.trips(np.array(plan.facilities.geometry), customers, snap=0.05)
    flows = plan.allocations
    assert flows["distance"].tolist() == pytest.approx(
        measured[flows["fac_id"] - 1, flows["cust_id"] - 1], rel=SLACK, abs=2e-3
    )
    assert (flows["distance"] <= radius * (1 + 1e-6)).all()
    if sized:
        assert (plan.alternatives["extra_cost"] >= -SLACK * best).all() and plan.leeway.is_valid.all()
    if not timed:
        assert (flows.length / 1000).tolist() == pytest.approx(flows["distance"].tolist(), abs=1e-3)
