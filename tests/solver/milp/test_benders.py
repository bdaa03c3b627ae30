from dataclasses import replace

import numpy as np
import pytest

from tests.solver.instances import model_of, on_plane
from tests.solver.truth import audit, best_by_programme
from zfl_geo.solver import Places, solve
from zfl_geo.solver.allocation import allocate
from zfl_geo.solver.certified.parameters import Primal
from zfl_geo.solver.milp.benders import choose_by_benders


def under_a_radius(seed):
    random = np.random.default_rng(seed)
    sites = np.indices((5, 5)).reshape(2, -1).T * 2.0 + 1 + random.normal(0, 0.2, (25, 2))
    problem = on_plane(
        random.uniform(0, 10, (60, 2)), random.uniform(0, 0.2, 60), 1, None, reach=np.full(60, 2.8)
    )
    problem = replace(problem, candidates=Places(sites, random.uniform(5, 15, 25)))
    return problem, best_by_programme(problem, sites, problem.candidates.costs, np.full(25, np.inf), 1)


@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_everyone_at_about_the_least_cost(seed):
    problem, best = under_a_radius(seed)
    model = model_of(problem)
    sites = model.land.sites_on(np.arange(25))
    plan = allocate(model, choose_by_benders(model, sites, 2 * problem.weights, allocate(model, sites)))
    assert plan.feasible
    assert plan.cost == pytest.approx(best, rel=0.02)


def test_a_run_that_plans_by_benders_alone(monkeypatch):
    monkeypatch.setattr(Primal, "CROWD", 0)
    problem, best = under_a_radius(0)
    solution = solve(problem)
    audit(problem, solution)
    assert solution.lower_bound <= best * (1 + 1e-9)
    assert solution.total_cost <= best * 1.005
