"""The evaluator, against values that can be checked by hand."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely

from benchmarks.cases import Options
from benchmarks.evaluator import BrokenPlan, price
from benchmarks.instance import Instance

HOLED = shapely.box(0, 0, 4, 4).difference(shapely.box(1, 1, 2, 2))
ZONES = {"zones": np.array([HOLED, shapely.box(4, 0, 8, 4)]), "zone_costs": np.array([100.0, 30.0])}
PLOTS = {"candidates": np.array([[0.0, 0.0], [3.0, 4.0]]), "candidate_costs": np.array([7.0, 9.0])}
BOTH_ENDS = [[0, 0], [3, 4]]


def total(sites, layers=None, assignment=None, customers=BOTH_ENDS, **options):
    """Two customers, 5 apart, of weights 1 and 3."""
    instance = Instance(
        Options(Path("unused"), "weight", **options),
        np.array(customers, float),
        np.array([1.0, 3.0]),
        **(layers or {}),
    )
    return price(instance, np.array(sites, float), None if assignment is None else np.array(assignment))


def test_transport_is_rate_by_weight_by_distance_to_the_nearest():
    assert total([[0, 0]]) == 15
    assert total([[0, 0]], rate=2) == 30
    assert total([[0, 0]], metric="manhattan") == 21
    assert total([[9, 9], [0, 1], [3, 6]]) == 1 + 3 * 2


def test_nearest_is_judged_in_the_metric():
    sites = [[2, 2], [-2, 2], [0, 3]]
    assert total(sites, customers=[[0, 0], [0, 0]], metric="manhattan") == 4 * 3


def test_a_degree_of_the_equator_across_the_antimeridian():
    cost = total([[-179.5, 0], [170, 0], [171, 0]], {"geographic": True}, customers=[[179.5, 0], [170, 0]])
    assert cost == pytest.approx(2 * np.pi * 6378.137 / 360)


@pytest.mark.parametrize(("site", "cost"), [([3, 3], 100), ([5, 3], 30), ([4, 3], 30), ([1, 1.5], 100)])
def test_zone_cost_is_the_cheaper_on_a_border(site, cost):
    assert total([site], ZONES, rate=0) == cost


def test_existing_sites_are_free_and_candidates_have_their_price():
    assert total([[3, 4]], {**PLOTS, "existing": np.array([[0.0, 2.0]])}, facilities=1) == 9 + 2


def test_capacity_splits_demand():
    assert total(BOTH_ENDS, capacity=2.5) == pytest.approx(0.5 * 5)


def test_single_source_prices_the_given_assignment():
    assert total(BOTH_ENDS, assignment=[1, 0], capacity=3, single_source=True) == 4 * 5


def test_limits_may_be_met_exactly():
    assert total([[0, 0]], {"excluded": np.array([shapely.box(0, -1, 1, 1)])}, max_distance=5) == 15


@pytest.mark.parametrize(
    ("sites", "keywords", "cause"),
    [
        ([[1.5, 1.5]], {"layers": ZONES}, "closed land"),
        ([[8.001, 1]], {"layers": ZONES}, "closed land"),
        ([[1, 1]], {"layers": PLOTS}, "closed land"),
        ([[0, 0], [0, 0]], {"layers": PLOTS}, "twice"),
        ([[3, 3]], {"layers": {"excluded": np.array([HOLED])}}, "excluded"),
        ([[0, 0]], {"facilities": 2}, "not 2"),
        ([[0, 0]], {"max_distance": 4.99}, "radius"),
        (BOTH_ENDS, {"capacity": 1.9}, "no allocation"),
        (BOTH_ENDS, {"capacity": 2.5, "max_distance": 1}, "no allocation"),
        (BOTH_ENDS, {"capacity": 2.5, "single_source": True, "assignment": [0, 1]}, "capacity"),
        (BOTH_ENDS, {"capacity": 4, "single_source": True, "assignment": [0, -1]}, "each customer"),
    ],
)
def test_broken_plans_are_refused(sites, keywords, cause):
    with pytest.raises(BrokenPlan, match=cause):
        total(sites, **keywords)


def test_it_does_not_load_the_product(sample_data):
    code = "import sys; sys.modules['zfl_geo'] = None; import benchmarks.evaluator"
    subprocess.run([sys.executable, "-c", code], cwd=sample_data.parent, check=True)
