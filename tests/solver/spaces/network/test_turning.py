"""The objectives on small directed networks, against an integer programme over finely cut roads."""

import os
from dataclasses import replace

import numpy as np
import pytest

from tests.solver.covering.truth import Covering
from tests.solver.spaces.network.towns import all_sites, random_problem
from zfl_geo.errors import NoPlanError
from zfl_geo.sizes import Size
from zfl_geo.solver import Coverage, Fewest, Minimax, Settings, solve
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.runtime.monitor import Monitor


@pytest.mark.parametrize("seed", range(int(os.environ.get("ZFL_CASES", 36))))
def test_the_best_site_may_be_anywhere_along_a_road(seed):
    town, problem = random_problem(seed)
    size, count, question = len(problem.weights), max(problem.min_count, 1), seed // 3 % 3
    reach = np.full(size, 5.0 * (1 + (seed % 3 == 2))) if problem.reach is None else problem.reach
    worth = np.arange(1.0, size + 1) if problem.demands is None else problem.demands
    points, _, capacities = all_sites(town, problem)
    if (given := problem.existing) is not None:
        points = np.vstack([given.points, points])
        capacities = np.append(
            np.full(2, np.inf) if given.capacities is None else given.capacities, capacities
        )
    lengths = town.lengths(points, problem.customers)
    truth = Covering(
        lengths, worth, 2 * bool(given), capacities, bool(problem.candidates), problem.single_source
    )
    asked = [
        {"objective": Coverage(), "penalties": worth},
        {"objective": Fewest(), "min_count": 0, "max_count": None},
        {"objective": Minimax(), "reach": None},
    ][question]
    problem = replace(
        problem, **{"reach": reach, "penalties": None, "min_count": count, "max_count": count} | asked
    )
    try:
        solution = solve(problem, Settings(gap=1e-4))
    except NoPlanError:
        assert not (truth.reaches(reach, 3 * size) if question == 1 else truth.reaches(np.inf, count))
        assert question > 0
        return
    value, bound, is_exact = solution.objective_value, solution.objective_bound, problem.demands is None
    served = solution.facility >= 0
    trips = town.lengths(solution.facilities, problem.customers)[
        solution.customer[served], solution.facility[served]
    ]
    if question == 0:
        assert (trips <= reach[solution.customer[served]] + 1e-9).all()
        assert value - 1e-6 <= truth.most(reach, count) <= bound + 1e-6
    elif question == 1:
        assert served.all() and (trips <= reach[solution.customer] + 1e-9).all()
        assert truth.is_too_few(reach, int(bound) - 1)
    else:
        assert served.all() and value == pytest.approx(trips.max())
        assert bound == 0 or not truth.reaches(bound * (1 - 1e-8), count)
    assert not is_exact or bound == pytest.approx(value, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_with_sizes_each_listed_site_reaches_whom_it_is_said_to(seed):
    town, problem = random_problem(seed)
    size = len(problem.weights)
    sized = {"sizes": (Size(1, 1), Size(2, 2)), "demands": np.ones(size), "reach": np.full(size, 7.5)}
    model = replace(problem, candidates=None, **sized).model(Engine(Monitor()))
    sites, sure, _ = model.space.turning_sites(np.inf)
    assert (town.lengths(sites.points, problem.customers)[sure.flat(), sure.owners()] <= 7.5 + 1e-9).all()
