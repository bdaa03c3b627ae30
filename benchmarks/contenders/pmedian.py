"""spopt's p-median with HiGHS, over the candidates or else the customers' own places."""

import time

import numpy as np
import pulp
from scipy.spatial.distance import cdist
from spopt.locate import PMedian

from benchmarks.contenders import Answer, Task
from benchmarks.contenders.adapting import SCIPY_METRICS, onto_open_land, to_plane
from benchmarks.evaluator import fixed_costs
from benchmarks.instance import Instance, read_instance


def solve(task: Task) -> Answer:
    options, instance = task.options, read_instance(task.options)
    sites = instance.candidates
    if sites is None:
        sites = onto_open_land(instance, instance.customers)
    customers, places = to_plane(instance, instance.customers), to_plane(instance, sites)
    site_costs = fixed_costs(instance, sites)
    started = time.perf_counter()
    lengths = cdist(customers, places, SCIPY_METRICS[options.metric])
    return Answer(sites[choose(instance, lengths, site_costs)], time.perf_counter() - started)


def choose(instance: Instance, lengths: np.ndarray, site_costs: np.ndarray, **highs: str) -> list[bool]:
    """Whether each site is built, for a (customers, sites) matrix."""
    options = instance.options
    model = PMedian.from_cost_matrix(lengths, options.rate * instance.weights, options.facilities)
    # The p-median has no fixed costs, but its programme takes them.
    model.problem.objective += pulp.lpDot(site_costs.tolist(), list(model.fac_vars))
    model.solve(pulp.HiGHS(msg=False, **highs), results=False)
    return [variable.value() > 0.5 for variable in model.fac_vars]
