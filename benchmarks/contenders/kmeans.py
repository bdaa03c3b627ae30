"""scikit-learn's KMeans, weighted. It minimises squared distance whatever the case's metric."""

import time

from sklearn.cluster import KMeans

from benchmarks.contenders import Answer, Task
from benchmarks.contenders.adapting import onto_open_land, to_plane
from benchmarks.instance import read_instance

STARTS = 10


def solve(task: Task) -> Answer:
    instance = read_instance(task.options)
    points = to_plane(instance, instance.customers)
    started = time.perf_counter()
    model = KMeans(task.options.facilities, n_init=STARTS, random_state=task.seed)
    model.fit(points, sample_weight=instance.weights)
    seconds = time.perf_counter() - started
    return Answer(onto_open_land(instance, to_plane(instance, model.cluster_centers_, inverse=True)), seconds)
