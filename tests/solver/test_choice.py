"""Market share, fading coverage and equity in every space, against enumeration on grids and cut roads."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import logsumexp

from tests.solver.model.test_service import SIZE, SPACES, study
from zfl_geo.solver import Equity, FadingCoverage, Places, Problem, Settings, Share, Table, solve
from zfl_geo.solver.model.decay import ExponentialDecay, LinearDecay, PowerDecay
from zfl_geo.solver.model.service import LINEAR

SEEDS = range(6)
DECAYS = [
    (ExponentialDecay(3.0), lambda lengths: np.exp(-lengths / 3)),
    (LinearDecay(1.5, 6.0), lambda lengths: np.clip((6 - lengths) / 4.5, 0, 1)),
    (PowerDecay(2.0, 0.5), lambda lengths: np.maximum(lengths / 0.5, 1) ** -2),
    (ExponentialDecay(0.1), lambda lengths: np.exp(-lengths * 10)),
    (LinearDecay(2.9, 3.0), lambda lengths: np.clip((3 - lengths) * 10, 0, 1)),
    (PowerDecay(8.0, 1.0), lambda lengths: np.maximum(lengths, 1) ** -8),
]
GAP = 0.005
SLACK = 1e-5  # The globe's lengths are not quite those of its chart.


class Case:
    """Two facilities, among three plots and three sites that may close. Every third has a budget."""

    def __init__(self, space, seed):
        problem, self.sites, self.origins, self.lengths = study(space, seed)
        name, self.random = "zones" if problem.zones else "candidates", np.random.default_rng(seed)
        self.attractions = self.random.uniform(0.5, 2, 6)
        land = replace(getattr(problem, name), unit_costs=None, attractions=self.attractions[:3])
        existing = replace(problem.existing, unit_costs=None, attractions=self.attractions[3:])
        self.problem = replace(problem, **{name: land}, existing=existing, curve=LINEAR, total=(2, 2))
        self.weights, costs = problem.weights, np.append(land.costs, existing.costs)[self.origins]
        first, second = np.triu_indices(len(self.origins))
        is_allowed = (first != second) | (self.origins[first] < 3) & (problem.zones is not None)
        if seed % 3 == 2:
            budget = np.median((costs[first] + costs[second])[is_allowed]) + 1e-6
            self.problem = replace(self.problem, budget=budget)
            is_allowed &= costs[first] + costs[second] <= budget
        self.pairs = np.array([first, second])[:, is_allowed]

    def solved(self, objective, worth=None):
        return solve(replace(self.problem, objective=objective, penalties=worth), Settings(gap=GAP))

    def check(self, solution, values, sign, widest_gap):
        """`values` takes lengths (customers, facilities, plans) and attractions. `sign` is 1 to maximise."""
        all_plans = values(
            self.lengths(self.sites)[:, self.pairs], self.attractions[self.origins[self.pairs]]
        )
        best = sign * (sign * all_plans).max()
        used = np.append(3 + solution.kept, solution.origins[len(solution.kept) :])
        own = values(self.lengths(solution.facilities)[..., None], self.attractions[used, None])
        assert solution.objective_value == pytest.approx(own[0], rel=100 * SLACK)
        assert sign * (solution.objective_bound - best) >= -SLACK * best
        assert sign * (solution.objective_value - best) >= -2 * GAP * best
        assert solution.objective_bound == pytest.approx(solution.objective_value, rel=widest_gap)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("space", SPACES)
def test_market_share(space, seed):
    case, (decay, left) = Case(space, seed), DECAYS[seed]
    theirs = left(case.random.uniform(0.5, 5, SIZE)) * (np.arange(SIZE) > 0)  # none for the first

    def won(lengths, attractions):
        ours = (left(lengths) * attractions).sum(axis=1)
        return case.weights @ np.divide(ours, ours + theirs[:, None], out=0 * ours, where=ours > 0)

    with np.errstate(divide="ignore"):
        objective = Share(decay, np.log(theirs))
    case.check(case.solved(objective, case.weights), won, 1, 0.15)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("space", SPACES)
def test_fading_coverage(space, seed):
    case, (decay, left) = Case(space, seed), DECAYS[seed]

    def covered(lengths, _):
        return case.weights @ left(lengths.min(axis=1))

    case.check(case.solved(FadingCoverage(decay), case.weights), covered, 1, 0.02)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("space", SPACES)
def test_equity(space, seed):
    case, aversion = Case(space, seed), [1, 3, 0.001, 30, 500, 10][seed]
    solution = case.solved(Equity(case.weights, aversion))
    kappa, shares = solution.least_travel.kappa, case.weights[:, None] / case.weights.sum()

    def equivalent(lengths, _):
        return logsumexp(kappa * lengths.min(axis=1), b=shares, axis=0) / kappa

    case.check(solution, equivalent, -1, 0.03)


def listed(seed, sites, customers, count):
    random = np.random.default_rng(seed)
    lengths = np.linalg.norm(
        random.uniform(0, 10, (sites, 1, 2)) - random.uniform(0, 10, (customers, 2)), axis=2
    )
    weights, places = (
        random.uniform(1, 5, customers),
        Places(np.arange(sites)[:, None] * 1.0, np.zeros(sites)),
    )
    rows = np.arange(customers)[:, None] * 1.0
    return Problem(rows, weights, count, count, Table.of_array(lengths), candidates=places), lengths


@pytest.mark.parametrize("seed", SEEDS)
def test_among_candidates_the_share_is_proven_by_branching(seed):
    (problem, lengths), (decay, left) = listed(seed, 14, 40, 4), DECAYS[seed]
    theirs = left(np.random.default_rng(seed).uniform(1, 2.9, 40))
    ours = left(lengths)[list(combinations(range(14), 4))].sum(axis=1)
    best = (ours / (ours + theirs) @ problem.weights).max()
    problem = replace(problem, objective=Share(decay, np.log(theirs)), penalties=problem.weights)
    solution = solve(problem, Settings(gap=1e-5))
    assert solution.objective_value == pytest.approx(best, rel=1e-5)
    assert best * (1 - 1e-12) <= solution.objective_bound <= best * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_equity_is_calibrated_on_the_least_travel_and_keeps_to_capacities(seed):
    problem, lengths = listed(seed, 6, 12, 3)
    weights, room = problem.weights, np.full(6, problem.weights.sum() / 2.7)

    def least(costs):
        loads, shares = np.kron(np.eye(3), weights), np.tile(np.eye(12), 3)
        plans = [
            (linprog((costs[some] * weights).ravel(), loads, room[some], shares, np.ones(12)), some)
            for some in map(list, combinations(range(6), 3))
        ]
        flows, some = min(plans, key=lambda plan: plan[0].fun)
        return flows.x * np.tile(weights, 3), lengths[some].ravel()

    amounts, trips = least(lengths)
    kappa = 2 * (amounts @ trips) / (amounts @ trips**2)
    amounts, trips = least(np.exp(kappa * lengths))
    best = np.log(amounts @ np.exp(kappa * trips) / weights.sum()) / kappa
    places = replace(problem.candidates, capacities=room)
    problem = replace(problem, candidates=places, demands=weights, objective=Equity(weights, 2.0))
    solution = solve(problem, Settings(gap=1e-5))
    assert solution.least_travel.kappa == pytest.approx(kappa, rel=1e-4)
    assert solution.objective_value == pytest.approx(best, rel=1e-3)
    assert solution.objective_bound <= best * (1 + 1e-4)
