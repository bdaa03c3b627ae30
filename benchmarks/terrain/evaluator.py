"""Times over a friction raster, and greedy siting on them. It shares no code with the package."""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
from pyproj import Geod, Transformer
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

TILE = 24  # cells each way, whose people are searched from together


class Friction:
    """With no slope, a trip takes as long each way."""

    def __init__(self, path: Path) -> None:
        with rasterio.open(path) as raster:
            paces = raster.read(1, masked=True).astype(float).filled(np.inf)
            self.crs, self.width = raster.crs, raster.width
            self.passable = np.flatnonzero(np.isfinite(paces))
            self.xy = np.column_stack(raster.xy(*np.divmod(self.passable, self.width)))
        lon, lat = Transformer.from_crs(self.crs, 4326, always_xy=True).transform(*self.xy.T)
        nodes = np.full(paces.shape, -1)
        nodes.flat[self.passable] = np.arange(len(self.passable))
        nodes, (rows, columns) = np.pad(nodes, 1, constant_values=-1), np.nonzero(nodes >= 0)
        steps = []
        for down, across in ((0, 1), (1, -1), (1, 0), (1, 1)):
            head, *sides = (
                nodes[rows + 1 + y, columns + 1 + x] for y, x in ((down, across), (down, 0), (0, across))
            )
            head = head[tail := np.flatnonzero((head >= 0) & (np.maximum(*sides) >= 0))]
            metres = Geod(ellps="WGS84").inv(lon[tail], lat[tail], lon[head], lat[head])[2]
            steps.append((tail, head, metres * paces.flat[self.passable[[tail, head]]].mean(axis=0)))
        tail, head, minutes = map(np.concatenate, zip(*steps, strict=True))
        one_way = csr_matrix((minutes, (tail, head)), (len(self.xy),) * 2)
        self.graph = one_way + one_way.T

    def nodes(self, points: geopandas.GeoDataFrame) -> np.ndarray:
        return KDTree(self.xy).query(points.to_crs(self.crs).get_coordinates().to_numpy())[1]

    def reached(self, sites: np.ndarray, minutes: float) -> np.ndarray:
        if not len(sites):
            return np.zeros(len(self.xy), bool)
        return np.isfinite(dijkstra(self.graph, indices=sites, min_only=True, limit=minutes))

    def greedy(self, people: np.ndarray, existing: np.ndarray, count: int, minutes: float) -> np.ndarray:
        """Each site in turn is the cell that adds the most people."""
        left = people * ~self.reached(existing, minutes)
        gains, sites = self._within_reach(left, minutes), []
        for _ in range(count):
            sites.append(gains.argmax())
            covered = left * self.reached(np.array(sites[-1:]), minutes)
            gains, left = gains - self._within_reach(covered, minutes), left - covered
        return np.array(sites)

    def _within_reach(self, people: np.ndarray, minutes: float) -> np.ndarray:
        """How many of these people each node has."""
        homes, totals = np.flatnonzero(people), np.zeros(len(people))
        rows, columns = np.divmod(self.passable[homes], self.width)
        tiles = rows // TILE * self.width + columns // TILE
        for tile in np.unique(tiles):
            near = np.flatnonzero(self.reached(own := homes[tiles == tile], minutes))
            times = dijkstra(self.graph[near][:, near], indices=np.searchsorted(near, own), limit=minutes)
            totals[near] += people[own] @ np.isfinite(times)
        return totals
