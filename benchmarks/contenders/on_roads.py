"""What an analyst would do on a road network without zfl-geo's roads."""

import time

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from benchmarks.contenders import Answer, Task
from benchmarks.evaluator import fixed_costs
from benchmarks.roads.evaluator import read_road_instance

SAMPLED_JUNCTIONS = 300
TIMED_SEARCHES, SEARCHES_AT_ONCE = 2000, 100


def matrix_and_spopt(task: Task) -> Answer:
    """SciPy's matrix from a sample of the junctions on open land, then spopt's p-median."""
    from benchmarks.contenders.pmedian import choose  # the other contender here does not need spopt

    instance = read_road_instance(task.options)
    sites = instance.junctions()
    if instance.zones is not None:
        sites = sites[np.unique(shapely.STRtree(instance.zones).query(shapely.points(sites), "within")[0])]
    sites = np.random.default_rng(task.seed).permutation(sites)[:SAMPLED_JUNCTIONS]
    routing, site_costs = instance.routing(sites), fixed_costs(instance, sites)
    started = time.perf_counter()
    # HiGHS's presolve alone takes several times as long as solving this programme without it.
    chosen = choose(instance, instance.trips(routing).T, site_costs, presolve="off")
    return Answer(sites[chosen], time.perf_counter() - started)


def search_from_every_customer(task: Task) -> float:
    """The seconds that SciPy needs, scaled up from a random sample of the customers. Nothing is kept."""
    routing = read_road_instance(task.options).routing(np.empty((0, 2)))
    graph, nodes = routing.graph.T.tocsr(), np.unique(routing.customers)
    sample = np.random.default_rng(task.seed).permutation(nodes)[:TIMED_SEARCHES]
    started = time.perf_counter()
    for first in range(0, len(sample), SEARCHES_AT_ONCE):
        dijkstra(graph, indices=sample[first : first + SEARCHES_AT_ONCE])
    return (time.perf_counter() - started) * len(nodes) / len(sample)
