"""Any plan that `solve` gives is priced at its own total, and breaks no rule. `ZFL_CASES=500` runs more."""

from dataclasses import replace

import numpy as np
import pytest

import zfl_geo
from tests.mixed.case import CASES
from tests.mixed.generator import chained_case, random_case, reworked_case, sized_case
from tests.mixed.test_matrix_properties import as_brought, random_study
from tests.mixed.test_objectives import mixed_question, reworked_question
from tests.study.making import layer
from tests.study.travel.terrain.test_against_enumeration import Landscape
from zfl_geo.files.crs import make_crs
from zfl_geo.study.compare import as_layer
from zfl_geo.study.evaluate import Baseline, price_plan
from zfl_geo.study.inputs.capacities import limits_loads
from zfl_geo.study.layer import Inputs
from zfl_geo.study.run import run_study

KINDS = {
    "plain": random_case,
    "sized": sized_case,
    "reworked": reworked_case,
    "chained": chained_case,
    "objective": lambda seed: mixed_question(seed)[0],
    "reworked objective": reworked_question,
}
QUESTIONS = [
    {"objective": "cost", "unserved_cost": 200},
    {"objective": "coverage", "max_distance": 30},
    {"objective": "fewest", "max_distance": 45, "cover_share": 0.6, "facilities": "auto"},
    {"objective": "minimax"},
    {"objective": "coverage", "decay": "linear:5:60"},
    {"objective": "share", "decay": "exp:20"},
    {"objective": "equity"},
]


def assert_priced_alike(result, slack=0.0):
    """The best plan is kept from the pricing, which would otherwise know the sites and take its figures."""
    study, settings, solution = result.what_if.study, result.what_if.settings, result.what_if.solution
    priced = price_plan(Baseline(study, settings, None, solution, None), as_layer(result, "plan"), make_crs)
    assert priced.violations == []
    for name in ("existing", "zone_id", "fixed_cost", "size"):
        assert np.array_equal(priced.facilities.columns.get(name), result.facilities.columns.get(name))
    rounding = (
        1e-6 * abs(result.total_cost) + 1e-9 + slack * study.options.rate * study.customers.demand.sum()
    )
    is_searched = limits_loads(study.options) and (study.options.single_source or result.finding)
    if not is_searched:
        assert priced.total_cost == pytest.approx(result.total_cost, abs=rounding)
    # Where the allocation is itself a search, it may end anywhere within the proven gap.
    gap = 2 * max(result.gap, 1e-5) if is_searched else 1e-6
    allowance = slack + 1e-9 if result.finding else rounding
    assert priced.objective_value == pytest.approx(result.objective_value, rel=gap, abs=allowance)


def solved(solve):
    try:
        return solve()
    except zfl_geo.NoPlanError:
        pytest.skip("no plan to price")


@pytest.mark.parametrize("seed", range(CASES or 4))
@pytest.mark.parametrize("kind", KINDS)
def test_in_straight_lines_and_on_roads(kind, seed):
    case = KINDS[kind](seed)
    case.options["gap"] = 0.05  # any plan will do
    assert_priced_alike(solved(case.solve), case.slack)


@pytest.mark.parametrize("seed", range(CASES or 6))
def test_choice_and_fairness(seed):
    case = random_case(seed)
    for name in ("max_distance", "unserved_cost", "capacity", "capacity_field", "single_source"):
        case.options.pop(name, None)
    case.options |= {"facilities": 2, "gap": 0.2}
    study = solved(case.solve).what_if.study
    reach = float(case.distances(case.placed([[6, 6]])).mean()) + 1e-3
    question = [
        {"objective": "share", "decay": f"exp:{reach}", "new_attraction": 2},
        {"objective": "coverage", "decay": f"linear:0:{reach}"},
        {"objective": "equity"},
    ][seed % 3]
    rivals = layer(list(case.customers[:2]), case.crs) if seed % 3 == 0 else None
    inputs: Inputs = replace(study.inputs, competitors=rivals)
    assert_priced_alike(
        solved(lambda: run_study(inputs, replace(study.options, **question), make_crs)), case.slack
    )


@pytest.mark.parametrize("seed", range(CASES or 7))
def test_over_terrain(seed, tmp_path):
    land, question = Landscape(seed, tmp_path), {"facilities": 2, "gap": 0.05} | QUESTIONS[seed % 7]
    options = land.options | question | {"existing": land.points(land.homes[:1])}
    options |= {"competitors": land.points(land.homes[1:3])} if question["objective"] == "share" else {}
    assert_priced_alike(solved(lambda: zfl_geo.solve(land.customers, **options))._result)


@pytest.mark.parametrize("seed", range(CASES or 14))
def test_by_a_matrix(seed):
    random = np.random.default_rng(seed)
    trips, depots, shops, options = random_study(random)
    layers = as_brought(random, trips, depots, shops)
    if seed % 2:
        options = {"facilities": 1} | QUESTIONS[seed % 7]
        layers |= {"competitors": depots[:1]} if options["objective"] == "share" else {}
    assert_priced_alike(solved(lambda: zfl_geo.solve(**layers, **options))._result)
