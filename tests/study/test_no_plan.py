import pytest
from shapely import box

from tests.study.making import layer, run
from zfl_geo import InputError, NoPlanError

TOWNS = layer([(0, 0), (10, 0), (20, 0)], weight=[20, 30, 70], code=["a", "b", "c"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": 50, "facilities": 2}, "Demand is 120, .* capacity is at most 100"),
        (
            {"capacity": 50, "facilities": 3, "single_source": True},
            "customer c: demand is up to 70, .* is 50",
        ),
        ({"zones": layer([box(-1, -1, 1, 1)], cost=[1]), "max_distance": 5}, "customers b and c.* 19 units"),
        ({"candidates": layer([(20, 0)]), "max_distance": 10}, "of customer a. .* 20 units"),
        ({"existing": layer([(0, 0)]), "facilities": 0, "max_distance": 10}, "of customer c"),
        ({"candidates": layer([(20, 0)]), "facilities": 2}, "only 1 candidate"),
    ],
)
def test_a_proven_cause_comes_with_its_numbers(options, message):
    with pytest.raises(NoPlanError, match=message) as caught:
        run(TOWNS, customer_id="code", **options)
    assert caught.value.proven


def test_the_solvers_failure_names_the_limits():
    with pytest.raises(NoPlanError, match="--facilities 1, --max-distance 4 units"):
        run(TOWNS, max_distance=4)


def test_limits_that_are_met_exactly():
    assert run(TOWNS, capacity=40, facilities=3).facilities.columns["util"] == pytest.approx([1, 1, 1])
    assert run(TOWNS, candidates=layer([(10, 0)]), max_distance=10).max_distance == 10


def test_unserved_customers_are_flagged_and_priced():
    result = run(TOWNS, max_distance=4, unserved_cost=2)
    assert (result.unserved_demand, result.unserved_cost, result.total_cost) == pytest.approx((50, 100, 100))
    assert result.customers.columns["unserved"].tolist() == [1, 1, 0]
    assert result.customers.columns["fac_id"].tolist() == [None, None, 1]
    assert result.allocations.columns["cust_id"].tolist() == [3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"facilities": "auto"}, "facilities cost nothing"),
        ({"facilities": "auto", "zones": layer([box(0, 0, 9, 9)], cost=[0])}, "facilities cost nothing"),
        ({"facilities": 0}, "--existing"),
        (
            {"method": "cooper", "capacity": 9, "max_distance": 9},
            "cannot honour --max-distance and --capacity",
        ),
        ({"method": "annealing", "candidates": TOWNS}, "cannot honour --candidates"),
        ({"method": "annealing", "facilities": "1..2"}, "one number"),
        ({"restarts": 3}, "Use --method cooper"),
        ({"method": "cooper", "start": TOWNS}, "3 points to start from, but --facilities is 1"),
        ({"grid_angle": 10}, "--metric manhattan"),
        ({"cost": "rent"}, "--zones, which is not given"),
    ],
)
def test_options_that_cannot_be_honoured(options, message):
    with pytest.raises(InputError, match=message):
        run(TOWNS, **options)
