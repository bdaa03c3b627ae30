"""Keeping, closing and moving sites, on a line of towns whose answers can be worked out by hand."""

import geopandas
import pandas as pd
import pytest

import zfl_geo
from zfl_geo import InputError, NoPlanError, ZflWarning

TOWNS = pd.DataFrame({"x": [0, 10, 20, 100], "y": 0, "weight": [1, 2, 4, 8]})
DEPOTS = pd.DataFrame(
    {
        "name": ["A", "B", "C"],
        "x": [0, 10, 20],
        "y": 0,
        "rent": [5, 6, 7],
        "exit": [2, -3, 1],
        "owned": [1, 0, 0],
    }
)
PLOTS = pd.DataFrame({"name": ["Far", "Half"], "x": [100, 60], "y": 0, "price": [50, 10]})
TODAY = 8 * 80 + 18


def solve(**options):
    given = {
        "existing": DEPOTS,
        "candidates": PLOTS,
        "candidate_cost": "price",
        "running_cost": "rent",
        "rate": 1,
    }
    return zfl_geo.solve(TOWNS, **given | options)


def test_one_move_and_all_that_is_said_of_it(tmp_path):
    plan = solve(total=3, close="0..1", closing_cost="exit", keep="owned=1", out=tmp_path / "plan.gpkg")
    assert plan.facilities["name"].tolist() == ["A", "C", "Far"]
    assert (plan.fixed_cost, plan.running_cost, plan.closing_cost, plan.transport_cost) == (50, 12, -3, 20)
    assert (plan.total_cost, plan.existing_cost, plan.saving) == (79, TODAY, TODAY - 79)
    # Without C, its town goes 20 to A and B's goes 10 as now; C saves its rent and pays to leave.
    assert plan.facilities["saving"].tolist()[1] == 4 * 20 - 7 + 1
    summary = plan.to_dict()
    assert [(site["site_id"], site["name"], site["demand"]) for site in summary["closed"]] == [(2, "B", 2)]
    assert summary["change"] == {
        "kept": 2,
        "closed": 1,
        "opened": 1,
        "moved_demand": 10,
        "better_off_demand": 8,
        "worse_off_demand": 2,
        "worse_off_customers": 1,
        "mean_extra": 10,
        "max_extra": 10,
        "lost_demand": 0,
    }
    assert plan.customers["extra_dist"].tolist() == [0, 10, 0, -80]
    assert plan.customers["was_site"].tolist() == [1, 2, 3, 3]
    assert "Keep: A; C.\nClose: B.\nOpen: Far." in str(plan)
    assert geopandas.read_file(tmp_path / "plan.gpkg", layer="closed")["name"].tolist() == ["B"]
    page = plan.to_html()
    assert "Keep 2 sites, close 1 and open 1" in page and "Saves 579.00 against today" in page


def test_running_costs_alone_close_nothing():
    plan = solve(facilities=0)
    assert (plan.total_cost, plan.running_cost, plan.closed) == (TODAY, 18, None)


def test_a_sale_can_make_the_total_negative():
    plan = solve(close="auto", closing_cost=-1000)
    assert plan.total_cost == -3000 + 50 + 10 + 60 + 2 * 50 + 4 * 40
    assert plan.total_cost - 3 <= plan.lower_bound <= plan.total_cost and 0 <= plan.gap <= 0.001


def test_a_budget_keeps_the_best_site_and_its_runner_ups_out():
    plan = solve(budget=49)
    assert plan.facilities["name"].tolist()[3:] == ["Half"]
    assert plan.alternatives.empty and plan.land_blind_cost is None


def test_a_least_load_sends_a_customer_past_a_nearer_site():
    plan = solve(facilities=1, min_load=9, candidates=PLOTS[:1])
    assert plan.facilities["demand"].tolist() == pytest.approx([1, 2, 3, 9])
    assert plan.transport_cost == pytest.approx(80)


def test_where_today_has_no_plan_customers_are_compared_with_their_nearest_site():
    plan = solve(close=1, max_distance=30)
    assert plan.existing_cost is None
    assert plan.to_dict()["change"]["better_off_demand"] == 8


def test_coverage_says_who_loses_it():
    plan = solve(objective="coverage", max_distance=1, total=2, close="auto")
    assert (plan.objective_value, plan.to_dict()["change"]["lost_demand"]) == (12, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"close": 3, "keep": "owned=1"},
            "asks for 3, but only 2 existing sites may close, since --keep holds 1",
        ),
        ({"total": 2}, "--total 2 cannot be met: with 3 existing sites, --close 0 .* has 3 to 5 open"),
        ({"total": 6, "close": "auto"}, "among 2 candidates, the plan has 0 to 5 open"),
        ({"facilities": 1, "budget": 9}, "--budget is 9, but the cheapest site costs 10"),
        ({"facilities": 2, "budget": 59}, "the cheapest 2 sites cost 60"),
        ({"facilities": 1, "min_load": 16}, "--min-load is 16, but the whole demand is 15"),
        ({"total": 3, "close": 1, "min_load": 6}, "so 3 facilities need 18"),
    ],
)
def test_impossible_requests_get_the_numbers(options, message):
    with pytest.raises(NoPlanError, match=message):
        solve(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"existing": None, "running_cost": None, "close": 1}, "--close is for today's sites"),
        ({"existing": DEPOTS.assign(rent=[5, None, 7])}, "'rent' is empty or no number in row 2"),
        ({"running_cost": -1}, "a number of 0 or more"),
        ({"close": "2..1"}, "--close 2..1 runs backwards"),
        ({"close": 1, "keep": ["name=A", "name=B"]}, "no site meets every --keep"),
        ({"candidate_cost": None, "budget": 5}, "facilities cost nothing"),
        (
            {"candidates": None, "candidate_cost": None, "total": 4, "method": "cooper"},
            "cannot honour --total",
        ),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"budget": 9}, "Nothing new can be built"), ({"keep": "owned=1"}, "changes nothing")],
)
def test_idle_options_get_a_warning(options, message):
    with pytest.warns(ZflWarning, match=message):
        solve(**options)


def test_sweeps_over_closures_and_budgets():
    given = {"existing": DEPOTS, "candidates": PLOTS, "candidate_cost": "price", "rate": 1}
    moves = zfl_geo.sweep(TOWNS, **given, total=3, close="0..9")
    assert moves.table[["close", "closed", "count", "total_cost"]].to_numpy().tolist() == [
        [0, 0, 0, 640],
        *([most, 1, 1, 60] for most in (1, 2, 3)),
    ]
    assert moves.best() is moves.plans[1, 1] and "With at most 1 closure" in moves.to_html()
    budgets = zfl_geo.sweep(TOWNS, **given, budget=[50, 10])
    assert budgets.table[["budget", "total_cost"]].to_numpy().tolist() == [[10, 330], [50, 50]]
    assert "How large a budget?" in budgets.to_html()
