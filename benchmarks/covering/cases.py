"""The covering cases as matrices, and their own judge of a plan."""

import csv
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from benchmarks.discrete import Listed
from benchmarks.evaluator import BrokenPlan

OBJECTIVES = {"maximal covering": "coverage", "set covering": "fewest", "p-centre": "minimax"}
SPHERE = 6_378_100  # metres, as the large cases' authors measure


@dataclass(frozen=True)
class Covering:
    path: Path
    objective: str
    count: int | None
    radius: float | None
    value: float = np.nan  # the best known
    is_optimum: bool = False

    @property
    def name(self) -> str:
        terms = [f"{term:g}" for term in (self.count, self.radius) if term]
        return "-".join([self.path.stem.replace("_matrix", ""), self.objective, *terms])

    @cached_property
    def weights(self) -> np.ndarray:
        table = self._table
        if "DestinationName" in table:
            return table.groupby("DestinationName").demand.first().to_numpy(float)
        return table.weight.to_numpy(float) if "weight" in table else np.ones(self.trips.shape[1])

    @cached_property
    def trips(self) -> coo_matrix:
        """(sites, customers), zeros included. Under a radius, only the trips within it."""
        table = self._table
        if "lat" in table and self.radius:
            return _on_sphere(np.radians(table.lat), np.radians(table.lon), self.radius)
        if "DestinationName" in table:
            lengths = table.pivot(index="name", columns="DestinationName", values="distance").to_numpy()
        elif "x" in table:
            lengths = cdist(table[["x", "y"]], table[["x", "y"]])
        else:
            lengths = Listed(self.path, "p-centre", self.count, None, self.value).lengths()
        kept = np.nonzero(lengths <= (self.radius or np.inf))
        return coo_matrix((lengths[kept], kept), lengths.shape)

    def judge(self, sites: np.ndarray) -> float:
        """The value of the plan that builds at these rows."""
        trips, nearest = self.trips, np.full(len(self.weights), np.inf)
        built = np.isin(trips.row, sites)
        np.minimum.at(nearest, trips.col[built], trips.data[built])
        if len(set(sites)) > (self.count or len(sites)):
            raise BrokenPlan("it builds too many")
        if self.objective == "coverage":
            return float(self.weights[np.isfinite(nearest)].sum())
        if np.isinf(nearest).any():
            raise BrokenPlan("it leaves a customer out")
        return float(nearest.max()) if self.objective == "minimax" else len(sites)

    def shortfall(self, value: float, reference: float) -> float:
        """How much worse one value is than another, as a share."""
        return (value / reference - 1) * (-1 if self.objective == "coverage" else 1)

    @cached_property
    def _table(self) -> pd.DataFrame:
        return pd.read_csv(self.path, dtype={"DestinationName": str})


def read_covering(folder: Path) -> list[Covering]:
    table = folder / "discrete/optima.csv"
    if not table.exists():
        return []
    with table.open(encoding="utf-8", newline="") as lines:
        return [
            Covering(
                table.parent / row["file"],
                OBJECTIVES[row["problem"]],
                int(row["p"] or 0) or None,
                float(row["radius"] or 0) or None,
                float(row["value"]),
                "optimum" in row["status"],
            )
            for row in csv.DictReader(lines)
            if row["problem"] in OBJECTIVES
        ]


def _on_sphere(lat: pd.Series, lon: pd.Series, radius: float) -> coo_matrix:
    tree = KDTree(np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]))
    pairs = tree.sparse_distance_matrix(tree, radius / SPHERE, output_type="ndarray")
    lengths = 2 * SPHERE * np.arcsin(pairs["v"] / 2)
    kept = lengths <= radius
    return coo_matrix((lengths[kept], (pairs["i"][kept], pairs["j"][kept])), (len(lat), len(lat)))
