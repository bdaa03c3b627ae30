"""The three questions as a user asks them, on villages whose answers a reader can check by hand."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from shapely import box

import zfl_geo
from tests.study.making import WGS84, layer, run, warned, xy
from zfl_geo import InputError, NoPlanError
from zfl_geo.errors import InternalError
from zfl_geo.solver import solve
from zfl_geo.study.objectives.objective import percentage, rounded_down

PLACES, WEIGHTS = [(0, 0), (2, 0), (10, 0), (30, 0)], [5, 1, 3, 1]
VILLAGES = layer(PLACES, weight=WEIGHTS, radius=[1, 1, 25, np.nan])
TABLE = pd.DataFrame(PLACES, columns=["x", "y"]).assign(weight=WEIGHTS)
COVERAGE = {"objective": "coverage", "facilities": 1, "max_distance": 3}
FEWEST = {"objective": "fewest", "facilities": "auto", "max_distance": 3}
MINIMAX = {"objective": "minimax", "facilities": 2}


def words(result):
    return " ".join(filter(None, [result.finding.headline, result.finding.proof, result.finding.change]))


def test_coverage_stands_among_its_customers_and_not_at_the_rim():
    result = run(VILLAGES, **COVERAGE)
    assert words(result) == "60% of the demand is within 3 units. No site can reach more."
    assert xy(result.facilities) == pytest.approx(np.array([[0, 0]]), abs=1e-6)
    assert result.customers.columns["unserved"].tolist() == [0, 0, 1, 1]
    assert (result.total_cost, result.unserved_cost, result.unserved_demand) == pytest.approx((2, 0, 4))


def test_before_and_after():
    assert words(run(VILLAGES, existing=layer([(1, 0)]), **COVERAGE)) == (
        "90% of the demand is within 3 units. No new site can reach more. "
        "The existing facilities alone reach 60%, so the plan adds 3."
    )
    result = run(VILLAGES, existing=layer([(1, 0)]), **MINIMAX)
    assert result.finding.figures == [("Longest trip before", "29 units"), ("Longest trip", "1 units")]
    assert result.existing_cost is result.saving is None
    assert run(VILLAGES, existing=layer([(1, 0)]), **COVERAGE | {"facilities": 0}).objective_value == 6


@pytest.mark.parametrize(("share", "count"), [(1, 3), (0.9, 2), (0.61, 2), (0.6, 1)])
def test_fewest(share, count):
    result = run(VILLAGES, **FEWEST, cover_share=share)
    assert (result.objective_value, result.objective_bound, result.gap) == (count, count, 0)


def test_a_search_that_fails_with_the_existing_sites_alone_proves_nothing(monkeypatch):
    def failing(problem, *more):
        if problem.max_count == 0:
            raise NoPlanError("None was found.", proven=False)
        return solve(problem, *more)

    monkeypatch.setattr("zfl_geo.study.run.solve", failing)
    result = run(VILLAGES, existing=layer([(1, 0)]), **MINIMAX)
    assert result.finding.change == "No plan was found with the existing facilities alone."


def test_the_proof_is_for_the_very_share_that_was_asked():
    assert run(VILLAGES, **FEWEST, cover_share=0.6004).finding.proof == "No fewer can reach 60.04%."


def test_no_new_site_may_be_needed():
    result = run(VILLAGES, existing=layer([(1, 0)]), **FEWEST, cover_share=0.5)
    assert (
        words(result)
        == "The existing facilities have 60% of the demand within 3 units. No new site is needed."
    )


def test_minimax_moves_the_facilities_that_have_room_to_their_customers():
    result = run(VILLAGES, **MINIMAX)
    assert result.objective_value == pytest.approx(5, rel=1e-3)
    assert np.sort(xy(result.facilities)[:, 0]) == pytest.approx([5, 30], abs=0.01)


@pytest.mark.parametrize("question", [COVERAGE, FEWEST | {"cover_share": 0.6}])
@pytest.mark.parametrize(("costs", "x"), [([9, 100], 0), ([100, 9], 1.5)])
def test_land_cost_breaks_ties_but_never_costs_coverage(question, costs, x):
    zones = layer([box(-5, -5, 1.5, 5), box(1.5, -5, 8, 5), box(8, -5, 40, 5)], cost=[*costs, 1])
    result = run(VILLAGES, zones, **question)
    assert result.unserved_demand == 4
    assert xy(result.facilities) == pytest.approx(np.array([[x, 0]]), abs=1e-3)


def test_a_cheaper_site_that_still_meets_the_share_is_preferred():
    plots = layer([(1, 0), (-2, 0), (10, 0)], price=[50, 20, 1])
    result = run(VILLAGES, candidates=plots, candidate_cost="price", **FEWEST, cover_share=0.5)
    assert xy(result.facilities).tolist() == [[-2, 0]]


def test_zones_need_no_cost():
    result = run(VILLAGES, layer([box(8, -5, 40, 5)], use=["clinic"]), **COVERAGE)
    assert (result.objective_value, result.fixed_cost) == (3, 0)


def test_a_capacity_limits_what_is_covered():
    assert run(VILLAGES, **COVERAGE, capacity=4).objective_value == pytest.approx(4)
    assert run(VILLAGES, **COVERAGE, capacity=4, single_source=True).objective_value == 3
    assert run(VILLAGES, **FEWEST, capacity=4).objective_value == 4


def test_capacities_hold_on_the_globe_where_each_customer_could_have_its_own_site():
    towns = layer([(0, 50), (1, 50)], WGS84, weight=[5, 1])
    result = run(towns, **MINIMAX, capacity=3, gap=0.3)
    assert result.facilities.columns["demand"] == pytest.approx([3, 3])


def test_each_customer_may_have_its_own_radius():
    result = run(VILLAGES, **COVERAGE, max_distance_field="radius")
    assert result.finding.headline == "90% of the demand is within reach (1 to 25 units)."
    assert warned(result, "no usable radius in 'radius' in row 4")
    result = run(VILLAGES, facilities=1, max_distance_field="radius", skip_invalid=True)
    assert xy(result.facilities) == pytest.approx(np.array([[1, 0]]), abs=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (COVERAGE | {"max_distance": None}, "Give --max-distance"),
        (COVERAGE | {"facilities": "1..3"}, "use a sweep"),
        (COVERAGE | {"cover_share": 0.5}, "use --objective fewest"),
        (COVERAGE | {"unserved_cost": 1}, "cannot honour --unserved-cost"),
        (COVERAGE | {"max_distance": None, "max_distance_field": "radius"}, "no usable radius .* row 4"),
        (FEWEST | {"facilities": 2}, "use --objective coverage"),
        (FEWEST | {"cover_share": 95}, "at most 1"),
        (MINIMAX | {"method": "cooper"}, "cannot honour --objective"),
        ({"facilities": 1, "cover_share": 0.5}, "for --objective fewest"),
    ],
)
def test_what_makes_no_sense_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        run(VILLAGES, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (FEWEST, "customer 4.* ask for a lower --cover-share"),
        (FEWEST | {"cover_share": 0.95}, "At most 90% of the demand"),
        (MINIMAX | {"max_distance": 3}, "customer 4.* use --objective coverage"),
    ],
)
def test_what_cannot_be_reached_is_named(options, message):
    with pytest.raises(NoPlanError, match=message):
        run(VILLAGES, candidates=layer([(1, 0), (10, 0)]), **options)


@pytest.mark.parametrize(
    ("options", "lie", "fault"),
    [
        (COVERAGE, {"objective_value": 7}, "found a value of 7"),
        (COVERAGE, {"objective_bound": 5.999}, "bound of 5.999"),
        (MINIMAX, {"objective_bound": 5.1}, "bound of 5.1"),
        (FEWEST, {"objective_bound": 4}, "bound of 4"),
        (FEWEST | {"cover_share": 0.6}, {"facility": np.array([0, -1, -1, -1])}, "covers 50%"),
    ],
)
def test_a_false_claim_is_never_shown(options, lie, fault, monkeypatch):
    monkeypatch.setattr("zfl_geo.study.run.solve", lambda *arguments: replace(solve(*arguments), **lie))
    with pytest.raises(InternalError, match=fault):
        run(VILLAGES, **options)


@pytest.mark.parametrize("options", [COVERAGE, FEWEST, FEWEST | {"cover_share": 0.9}, MINIMAX])
@pytest.mark.parametrize("capacity", [None, 6])
def test_a_cancel_keeps_the_plan_so_far(options, capacity):
    plan = zfl_geo.solve(TABLE, **options, capacity=capacity, cancelled=lambda: True)
    assert plan.stop_reason == "cancelled"
    assert len(plan.facilities) >= (1 if options is COVERAGE else 2)


def test_json_and_the_plan():
    plan = zfl_geo.solve(TABLE, **COVERAGE)
    summary = json.loads(json.dumps(plan.to_dict(), allow_nan=False))
    wanted = {
        "objective": "coverage",
        "objective_value": 6,
        "objective_bound": 6,
        "gap": 0,
        "lower_bound": None,
    }
    assert (
        {name: summary[name] for name in wanted} == {name: getattr(plan, name) for name in wanted} == wanted
    )
    assert "60% of the demand is within 3 units" in str(plan)


def test_a_sweep_gives_the_value_for_each_count():
    sweep = zfl_geo.sweep(TABLE, **COVERAGE | {"facilities": "1..4"})
    assert sweep.table["obj_value"].tolist() == [6, 9, 10, 10]
    assert len(sweep.best().facilities) == 3
    assert ["2", "90%", "30.0", "points", "90%"] in [line.split()[:5] for line in repr(sweep).splitlines()]
    assert "With 3 new facilities, 100% of the demand is within 3 units" in sweep.to_html()
    trips = zfl_geo.sweep(TABLE, **MINIMAX | {"facilities": "1..3"}).table["obj_value"]
    assert trips.tolist() == pytest.approx([15, 5, 1], rel=1e-3)
    with pytest.raises(InputError, match="sweep with --objective coverage"):
        zfl_geo.sweep(TABLE, **FEWEST | {"facilities": "1..3"})


def test_rounding_keeps_a_promise_true():
    assert [percentage(share) for share in (0.91449, 0.99996, 0.0004, 1)] == [
        "91.4%",
        "99.996%",
        "0.04%",
        "100%",
    ]
    assert [percentage(share, upwards=True) for share in (0.91501, 0.916)] == ["91.6%", "91.6%"]
    assert [rounded_down(length) for length in (7.30699, 123456.9, 0.0)] == ["7.3069", "123,456", "0"]


def test_the_report_s_last_band_is_the_radius():
    page = zfl_geo.solve(TABLE, **COVERAGE | {"max_distance": 5.5}).to_html()
    assert "5.5 units</" in page
    assert ">10 units</" not in page
