"""Random matrices with mixed options, priced again and held against an integer programme."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import zfl_geo

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")

SLACK = 1e-6


def random_study(rng):
    """The trips from each site (inf: no route), the sites, the customers, and the options."""
    sites, customers = rng.integers(2, 10), rng.integers(2, 16)
    trips = rng.uniform(0, 50, (sites, customers)).round(rng.choice([-1, 0, 2]))  # with ties and zeros
    trips[rng.random(trips.shape) < rng.choice([0, 0.2, 0.5])] = np.inf
    trips[0, 0] = 1
    shops = pd.DataFrame(
        {"id": [f"{n:03}" for n in range(customers)], "weight": rng.integers(0, 9, customers)}
    )
    depots = pd.DataFrame(
        {
            "id": [f"Depot {n}" for n in range(sites)],
            "rent": rng.integers(1, 150, sites),
            "room": rng.integers(5, 12 + shops.weight.sum(), sites),
            "old": np.arange(sites) < rng.choice([0, 0, 1, sites // 2]),
        }
    )
    fewest = rng.integers(1, (~depots.old).sum() + 1)
    options = {
        "rate": rng.choice([0.1, 1.0]),
        "facilities": ["auto", fewest, f"{fewest}..9"][rng.integers(3)],
    }
    maybe = {
        "max_distance": rng.choice([30, 40]),
        "unserved_cost": rng.choice([2, 40]),
        "capacity_field": "room",
        "single_source": True,
    }
    return (
        trips,
        depots,
        shops,
        options | {name: value for name, value in maybe.items() if rng.random() < 0.35},
    )


def as_brought(rng, trips, depots, shops):
    """The layers and the matrix in one of the forms that users have them in."""
    wide = pd.DataFrame(trips * 60, depots.id.str.upper().tolist(), shops.id.astype(int).tolist())
    matrix = wide.T if rng.random() < 0.3 else wide
    if rng.random() < 0.6:
        matrix = matrix.stack().rename_axis(["from_id", "to_id"]).rename("duration").reset_index()
    if rng.random() < 0.5:
        depots, shops = (
            table.assign(lon=rng.uniform(10, 11, len(table)), lat=rng.uniform(50, 51, len(table)))
            for table in (depots, shops)
        )
    layers = {
        "customers": shops,
        "candidates": depots[~depots.old],
        "matrix": matrix.sample(frac=1, random_state=0),
    }
    layers |= {"existing": depots[depots.old]} if depots.old.any() else {}
    return layers | {"candidate_cost": "rent", "unit": "min", "matrix_unit": "s"}


def optimum(trips, depots, shops, options):
    """Variables: whether each site is open, each site's share of each customer, and each unserved share."""
    (m, n), weight, old = trips.shape, shops.weight.to_numpy(), depots.old.to_numpy()
    allowed = trips <= options.get("max_distance", 1e9)
    transport = options["rate"] * np.where(allowed, trips, 0) * weight
    costs = np.concatenate([depots.rent * ~old, transport.ravel(), options.get("unserved_cost", 0) * weight])
    ends = str(options["facilities"]).replace("auto", "0..99").split("..")
    rules = [
        (np.hstack([np.zeros((n, m)), np.tile(np.eye(n), m), np.eye(n)]), 1, 1),
        (np.hstack([-np.eye(m).repeat(n, axis=0), np.eye(m * n), np.zeros((m * n, n))]), -np.inf, 0),
        (np.concatenate([~old, np.zeros(m * n + n)]), int(ends[0]), int(ends[-1])),
    ]
    if "capacity_field" in options:
        rules.append(
            (np.hstack([-np.diag(depots.room), np.kron(np.eye(m), weight), np.zeros((m, n))]), -np.inf, 0)
        )
    most = np.concatenate([np.ones(m), allowed.ravel(), np.full(n, "unserved_cost" in options)])
    whole = np.concatenate([np.ones(m), np.full(m * n + n, "single_source" in options)])
    bounds = Bounds(np.concatenate([old, np.zeros(m * n + n)]), most)
    constraints = [LinearConstraint(*rule) for rule in rules]
    return milp(
        costs, constraints=constraints, bounds=bounds, integrality=whole, options={"mip_rel_gap": 0}
    ).fun


def priced_again(plan, trips, depots, shops, options):
    sites = pd.Index(depots.id).get_indexer(plan.facilities.site_id)
    flows = plan.allocations
    site, customer = sites[flows.fac_id.to_numpy(int) - 1], flows.cust_id.to_numpy().astype(int)
    lengths, demand = trips[site, customer], flows.demand.to_numpy()
    assert len(set(sites)) == len(sites) and flows["distance"].to_numpy() == pytest.approx(lengths)
    assert (lengths <= options.get("max_distance", 1e9)).all()
    if "capacity_field" in options:
        assert (np.bincount(site, demand, len(depots)) <= depots.room + SLACK).all()
    if "single_source" in options:
        assert flows.cust_id.is_unique
    left = shops.weight.sum() - demand.sum()
    assert "unserved_cost" in options or left == pytest.approx(0, abs=SLACK)
    rent = (depots.rent * ~depots.old).to_numpy()[sites].sum()
    return rent + options["rate"] * lengths @ demand + options.get("unserved_cost", 0) * left


@pytest.mark.parametrize("seed", range(40))
def test_plans_are_true_and_their_bounds_hold(seed):
    rng = np.random.default_rng(seed)
    *study, options = random_study(rng)
    best = optimum(*study, options)
    try:
        plan = zfl_geo.solve(**as_brought(rng, *study), **options)
    except zfl_geo.NoPlanError:
        assert best is None
        return
    assert plan.total_cost == pytest.approx(priced_again(plan, *study, options), abs=SLACK)
    assert plan.lower_bound - 1e-4 <= best <= plan.total_cost + 1e-4
    assert plan.total_cost <= 1.01 * best + SLACK
