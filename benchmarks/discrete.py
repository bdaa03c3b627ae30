"""OR-Library's cases, as matrices: `discrete/optima.csv` lists them with their published values."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from benchmarks.evaluator import BrokenPlan


@dataclass(frozen=True)
class Listed:
    """A row of the table. Every customer weighs 1."""

    path: Path
    problem: str
    count: int | None  # None: as many as cost least
    capacity: float | None
    value: float

    @property
    def name(self) -> str:
        return self.path.stem

    def lengths(self) -> np.ndarray:
        """(sites, customers)."""
        table = pd.read_csv(self.path)
        if "a" in table:
            size = table[["a", "b"]].to_numpy().max()
            return shortest_path(
                coo_matrix((table.cost, (table.a - 1, table.b - 1)), (size, size)), directed=False
            )
        if "x" in table:
            return np.floor(cdist(table[["x", "y"]], table[["x", "y"]]))
        return table.drop(columns="cost").to_numpy(float)

    def site_costs(self) -> np.ndarray | None:
        return None if self.count else pd.read_csv(self.path).cost.to_numpy(float)

    def loads(self) -> np.ndarray | None:
        return pd.read_csv(self.path).load.to_numpy(float) if self.capacity else None

    def price(self, sites: np.ndarray, serving: np.ndarray) -> float:
        """The total of a plan, given each customer's site."""
        if len(set(sites)) != (self.count or len(sites)) or not np.isin(serving, sites).all():
            raise BrokenPlan("it does not build the sites that it should")
        if self.capacity and np.bincount(serving, self.loads()).max() > self.capacity:
            raise BrokenPlan("a facility is over its capacity")
        costs = self.site_costs()
        return float(
            self.lengths()[serving, np.arange(len(serving))].sum()
            + (0 if costs is None else costs[sites].sum())
        )


def read_listed(folder: Path, *problems: str) -> list[Listed]:
    table = folder / "discrete/optima.csv"
    if not table.exists():
        return []
    with table.open(encoding="utf-8", newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["problem"] in problems and "/" not in row["file"]]
    return [
        Listed(
            table.parent / row["file"],
            row["problem"],
            int(row["p"] or 0) or None,
            float(row["capacity"] or 0) or None,
            float(row["value"]),
        )
        for row in rows
    ]
