"""Who competes. Each is imported only in the process that runs it, so it pays for its own memory."""

from dataclasses import dataclass
from importlib.util import find_spec
from math import nan
from typing import NamedTuple

import numpy as np

from benchmarks.cases import Options


class Contender(NamedTuple):
    label: str
    function: str  # as module:name, taking a Task and giving an Answer
    needs: tuple[str, ...] = ()

    def missing_packages(self) -> list[str]:
        return [package for package in self.needs if find_spec(package) is None]


CONTENDERS = {
    "certified": Contender("Certified", "ours:certified"),
    "no-numba": Contender("Certified, no Numba", "ours:certified_without_numba"),
    "cooper": Contender("Cooper", "ours:cooper"),
    "annealing": Contender("Annealing", "ours:annealing"),
    "kmeans": Contender("KMeans", "kmeans:solve", ("sklearn",)),
    "fasterpam": Contender("FasterPAM", "fasterpam:solve", ("kmedoids",)),
    "spopt": Contender("spopt", "pmedian:solve", ("spopt", "highspy")),
    "road-spopt": Contender("SciPy and spopt", "on_roads:matrix_and_spopt", ("spopt", "highspy")),
    "straight": Contender("Straight lines", "ours:in_straight_lines"),
}


@dataclass(frozen=True)
class Task:
    options: Options
    seed: int
    time_limit: float | None = None


@dataclass(frozen=True)
class Answer:
    sites: np.ndarray  # the new facilities, in the customers' coordinates
    seconds: float  # solving only
    whole_seconds: float = nan  # with reading, checking and projecting the layers
    claimed_total: float = nan
    bound: float = nan
    stop_reason: str = ""
    assignment: np.ndarray | None = None
