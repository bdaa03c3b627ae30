"""Under every objective, no plan breaks a rule and no proof is false. `ZFL_CASES=2000` runs more."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tests.mixed.case import CASES
from tests.mixed.generator import random_case, reworked_case
from tests.mixed.truth import audit, best_over
from tests.solver.covering.truth import Covering, crossings
from tests.study.making import layer, run, xy
from zfl_geo import NoPlanError

SHARE = 28  # CI's
WIDEST_GAP_UNDER_CAPACITIES = 0.5
QUESTIONS = ("coverage", "fewest", "minimax", "share")


def judge(result, truth, radii, count, share, slack):
    """The bound holds against the truth's sites, and the plan is as good as those allow, within `slack`."""
    value, bound = result.objective_value, result.objective_bound
    if result.objective == "coverage":
        best = truth.most(radii, count)
        assert best * (1 - 1e-6) <= bound
        assert value >= best * (1 - slack) - 1e-6
    elif result.objective == "fewest":
        assert truth.is_too_few(radii, int(bound) - 1, share)
        assert truth.is_too_few(radii, int(value) - 1 - (slack > 0.01), share)
    else:
        assert bound == 0 or not truth.reaches(bound * (1 - 1e-8), count)
        assert value < 1e-6 or not truth.reaches(value * (1 - slack - 1e-6), count)


def ask(question, count, radius, share):
    if question == "coverage":
        return {"objective": question, "facilities": count, "max_distance": radius}
    if question == "minimax":
        return {"objective": question, "facilities": count}
    return {"objective": "fewest", "facilities": "auto", "max_distance": radius, "cover_share": share}


@pytest.mark.parametrize("seed", range(CASES or SHARE))
def test_mixed_options(seed, record_property):
    case, truth, (radius, count, share) = mixed_question(seed)
    is_minimax = case.options["objective"] == "minimax"
    try:
        result = case.solve()
    except NoPlanError as error:
        assert not has_plan(case, truth, radius, count, share), (
            "a false proof" if error.proven else "a missed plan"
        )
        record_property("outcome", "no plan")
        return
    record_property("outcome", result.stop_reason)
    trips = case.distances_in(result).min(axis=1, initial=np.inf)
    served, reach = ~np.isnan(result.customers.columns["distance"]), np.inf if is_minimax else radius
    if not case.is_capacitated:
        assert (trips[served] <= reach * (1 + 1e-8) + case.slack).all()
        assert (trips[~served] > reach * (1 + 1e-8) - case.slack).all()
        new = (~result.facilities.columns["existing"]).sum()
        measured = {"coverage": case.weights[served].sum(), "minimax": trips.max(), "fewest": new}
        assert result.objective_value == pytest.approx(
            measured[result.objective], rel=1e-7, abs=1e-6 + case.slack * is_minimax
        )
    widest = WIDEST_GAP_UNDER_CAPACITIES if case.is_capacitated else 0.002
    was_cut_short = result.stop_reason == "time_limit"
    assert result.gap <= widest or result.objective_value < 1e-6 or was_cut_short, "a wide gap"
    assert result.lower_bound is None
    judge(result, truth, radius, count, share, 0.1 if case.is_capacitated or was_cut_short else 0.001)


@pytest.mark.parametrize("seed", range(CASES or 16))
def test_closing_budgets_and_least_loads(seed):
    judge_reworked(reworked_question(seed))


def reworked_question(seed):
    case, question, random = reworked_case(seed), QUESTIONS[seed % 4], np.random.default_rng(seed)
    radius = float(case.distances(case.placed([[6, 6]])).max() * random.uniform(0.4, 1.1)) + 1e-3
    count = "auto" if "total" in case.options else case.counts[0] or 2
    for name in ("facilities", "max_distance", "unserved_cost"):
        case.options.pop(name, None)
    case.options |= ask(question, count, radius, 0.75 if question == "share" else 1.0)
    return case


def judge_reworked(case):
    """The result, if there is a plan, and how far it falls short of the integer programme's."""
    sites, objective = case.trial_sites(), case.options["objective"]
    best = best_over(case, sites, "left out" if objective == "coverage" else "new")
    try:
        result = case.solve()
    except NoPlanError as error:
        assert best == np.inf, "a false proof" if error.proven else "a missed plan"
        return None, 0.0
    audit(case, result)
    value, bound = result.objective_value, result.objective_bound
    if objective == "coverage":
        most = case.weights.sum() - best
        assert most <= bound * (1 + 1e-6) + 1e-6, "a false bound"
        return result, 1 - value / (most or 1)
    if objective == "fewest":
        assert bound <= best + 1e-6, "a false bound"
        return result, 1 - best / (value or 1) if value else 0.0
    case.options["max_distance"] = bound * (1 - 1e-7)
    assert bound == 0 or best_over(case, sites, "new") == np.inf, "a false bound"
    return result, 0.0


def test_most_cases_have_a_plan_to_judge():
    """A plan that the integer programme finds must be found, so this is a least number of solved cases."""
    questions = map(mixed_question, range(SHARE))
    assert sum(has_plan(case, truth, *limits) for case, truth, limits in questions) >= 0.75 * SHARE


def mixed_question(seed):
    case, question, random = random_case(seed), QUESTIONS[seed % 4], np.random.default_rng(seed)
    sites = case.trial_sites()
    count = int(random.integers(1, 5))
    if question == "minimax":  # with about enough room
        count = max(count, int(np.ceil(case.weights.sum() / sites.limits.max(initial=1e-9))))
    count = max(min(count, len(sites.points)), 1)
    radius = float(case.distances(case.placed([[6, 6]])).max() * random.uniform(0.25, 0.9)) + 1e-3
    share = 0.75 if question == "share" else 1.0
    for name in ("facilities", "max_distance", "unserved_cost"):
        case.options.pop(name, None)
    case.options |= ask(question, count, radius, share)
    existing = np.empty((0, 2)) if case.existing is None else case.existing
    truth = Covering(
        case.distances(np.vstack([existing, sites.points])) + case.slack,
        case.weights * 1.0,
        len(existing),
        np.append(np.full(len(existing), case.existing_limit), sites.limits),
        case.candidates is not None,
        case.options.get("single_source", False),
    )
    return case, truth, (radius, count, share)


def has_plan(case, truth, radius, count, share):
    if case.options["objective"] == "coverage":
        return truth.lengths.shape[1] - truth.existing >= count
    if case.options["objective"] == "minimax":
        return truth.reaches(np.inf, count)
    return truth.reaches(radius, len(case.customers) + (6 if truth.single_source else 60), share)


@pytest.mark.parametrize("seed", range((CASES or SHARE) * 2 // 3))
def test_free_sites_are_as_good_as_the_best_crossings_of_circles(seed, monkeypatch):
    """On a lattice many circles just touch. Some cases take the path of those too large to list."""
    random, question = np.random.default_rng(seed), QUESTIONS[seed % 4]
    size, count = int(random.integers(8, 30)), int(random.integers(1, 5))
    points = random.integers(0, 7, (size, 2)) * 2.0 if seed % 3 == 0 else random.uniform(0, 12, (size, 2))
    weights = random.integers(1, 9, size) * 1.0
    radii = random.choice([1.0, 2.0, 3.0], size if seed % 5 < 2 else 1) * np.ones(size)
    options = ask(question, count, None, 0.8 if question == "share" else 1.0)
    is_listed = seed % 3 != 1
    if not is_listed:
        monkeypatch.setattr("zfl_geo.solver.covering.parameters.Maximal.LISTED_CUSTOMERS", 0)
    field = {} if question == "minimax" else {"max_distance_field": "radius"}
    result = run(layer(list(points), weight=weights, radius=radii), **options, **field, gap=1e-4)

    def truth(radii):
        return Covering(cdist(points, crossings(points, radii)), weights)

    value = result.objective_value
    if question == "minimax":
        assert result.gap <= 1e-4
        assert truth(np.full(size, value * (1 + 1e-9))).reaches(value * (1 + 1e-9), count)
        shorter = result.objective_bound * (1 - 1e-8)
        assert not truth(np.full(size, shorter)).reaches(shorter, count)
    else:
        judge(result, truth(radii), radii, count, options.get("cover_share"), 0)
        assert (
            truth(radii).most(radii, len(xy(result.facilities)))
            >= weights.sum() - result.unserved_demand - 1e-6
        )
        assert result.gap == 0 or not is_listed
