"""FasterPAM from the `kmedoids` package, on a matrix of weighted distances in the case's metric."""

import time

import kmedoids
import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.contenders import Answer, Task
from benchmarks.contenders.adapting import SCIPY_METRICS, onto_open_land, to_plane
from benchmarks.instance import read_instance

BLOCK = 128  # rows measured at once, so that only the single-precision matrix takes memory


def solve(task: Task) -> Answer:
    instance = read_instance(task.options)
    points = to_plane(instance, instance.customers)
    started = time.perf_counter()
    costs = cost_matrix(points, instance.weights, task.options.metric)
    medoids = kmedoids.fasterpam(costs, task.options.facilities, random_state=task.seed).medoids
    seconds = time.perf_counter() - started
    return Answer(onto_open_land(instance, instance.customers[medoids]), seconds)


def cost_matrix(points: np.ndarray, weights: np.ndarray, metric: str) -> np.ndarray:
    """`kmedoids` takes no weights, but reads a row for each customer and a column for each medoid.

    That holds for two medoids or more. For one it reads the matrix the other way, and so misses the weights.
    """
    by_medoid = np.empty((len(points), len(points)), np.float32)
    for first in range(0, len(points), BLOCK):
        block = slice(first, first + BLOCK)
        np.multiply(cdist(points[block], points, SCIPY_METRICS[metric]), weights, out=by_medoid[block])
    return by_medoid.T  # each medoid's column lies together in memory, which is how it is scanned
