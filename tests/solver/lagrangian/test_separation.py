"""Cuts close the gap that fractions of facilities leave, and keep the bound true."""

from dataclasses import replace

import numpy as np
import pytest

from tests.solver.instances import on_plane
from tests.solver.truth import audit, best_by_programme
from zfl_geo.solver import Places, Settings, solve
from zfl_geo.solver.certified.parameters import Branching
from zfl_geo.solver.lagrangian.cutting import CutSchedule


def distant_towns(seed):
    """Each town needs a little more than one facility, or two."""
    random = np.random.default_rng(seed)
    centres = np.array([[0, 0], [60, 0], [0, 60], [60, 60]])
    points = centres.repeat([12, 11, 23, 13], axis=0) + random.normal(size=(59, 2))
    sites = centres.repeat(4, axis=0) + random.normal(size=(16, 2))
    candidates = Places(sites, random.uniform(20, 30, 16), np.full(16, 10.0))
    return on_plane(points, np.ones(59), 1, None, candidates=candidates, demands=np.ones(59))


@pytest.fixture
def multipliers_alone(monkeypatch):
    monkeypatch.setattr(Branching, "MOST_CUSTOMERS", 0)
    monkeypatch.setattr("zfl_geo.solver.milp.parameters.Location.CAPACITATED_PAIRS", 0)


@pytest.mark.parametrize("seed", range(3))
def test_cuts_prove_what_multipliers_alone_cannot(seed, multipliers_alone, monkeypatch):
    problem = distant_towns(seed)
    if seed == 2:
        problem = replace(problem, penalties=np.full(59, 9.0))
    given = problem.candidates
    best = best_by_programme(problem, given.points, given.costs, given.capacities, 1)
    solution = solve(problem, Settings(gap=0.003))
    audit(problem, solution)
    assert 0.99 * best < solution.lower_bound <= best

    monkeypatch.setattr(CutSchedule, "is_due", lambda *_: False)
    assert solve(problem, Settings(gap=0.003)).lower_bound < 0.99 * solution.lower_bound
