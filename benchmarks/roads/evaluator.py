"""Prices a plan on a case's roads, in the file's own CRS. It shares no code with zfl_geo.

A case is one GeoPackage with `customers`, `zones`, and `roads` that have `speed` in km/h and `oneway` as 0
or 1. Lines join at shared vertices, and trips are outbound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas
import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from benchmarks.cases import Options
from benchmarks.evaluator import BrokenPlan, fixed_costs
from benchmarks.instance import Instance

ACCESS_SPEED = 15  # km/h, between a point and its road
SAME_PLACE = 0.01  # metres; a hair past a junction on a one-way street would otherwise mean a detour


class Stops(NamedTuple):
    """The nodes along the lines, in order, with the lines laid end to end a metre apart."""

    positions: np.ndarray
    lines: np.ndarray
    nodes: np.ndarray


class Routing(NamedTuple):
    graph: csr_matrix
    customers: np.ndarray  # their nodes
    customer_legs: np.ndarray
    sites: np.ndarray
    site_legs: np.ndarray


@dataclass(frozen=True, kw_only=True)
class RoadInstance(Instance):
    lines: np.ndarray
    speeds: np.ndarray
    one_way: np.ndarray

    @property
    def size(self) -> int:
        return 2 * (len(self.customers) + int(shapely.get_num_coordinates(self.lines).sum()))

    def price(self, sites: np.ndarray) -> float:
        if self.options.facilities not in (None, len(sites)):
            raise BrokenPlan(f"it builds {len(sites)} facilities, not {self.options.facilities}")
        trips = self.trips(self.routing(sites)).min(axis=0)
        return float(fixed_costs(self, sites).sum() + self.options.rate * self.weights @ trips)

    @staticmethod
    def trips(routing: Routing) -> np.ndarray:
        """(sites, customers), legs included."""
        roads = [dijkstra(routing.graph, indices=node)[routing.customers] for node in routing.sites]
        return np.array(roads) + routing.site_legs[:, None] + routing.customer_legs

    def routing(self, sites: np.ndarray) -> Routing:
        """The graph of the junctions, dead ends, and the points where customers and sites attach."""
        stops, customers, customer_legs = self._attach(self._junctions()[0], self.customers)
        (positions, lines, nodes), sites, site_legs = self._attach(stops, sites)
        same = lines[1:] == lines[:-1]
        tails, heads, lines = nodes[:-1][same], nodes[1:][same], lines[1:][same]
        travel, both = self._travel(np.diff(positions)[same], self.speeds[lines]), ~self.one_way[lines]
        edges = np.column_stack([np.append(tails, heads[both]), np.append(heads, tails[both])])
        travel = np.append(travel, travel[both])
        order = np.argsort(travel)
        shortest = order[np.unique(edges[order], axis=0, return_index=True)[1]]
        graph = csr_matrix((travel[shortest], tuple(edges[shortest].T)), (nodes.max() + 1,) * 2)
        return Routing(graph, customers, customer_legs, sites, site_legs)

    def junctions(self) -> np.ndarray:
        """The coordinates of the junctions and dead ends."""
        return self._junctions()[1]

    def _junctions(self) -> tuple[Stops, np.ndarray]:
        xy, lines = shapely.get_coordinates(self.lines, return_index=True)
        same = np.diff(lines) == 0
        positions = np.append(0, np.cumsum(np.where(same, np.hypot(*np.diff(xy, axis=0).T), 1)))
        _, places, visits = np.unique(xy @ [1, 1j], return_inverse=True, return_counts=True)
        kept = (visits[places] > 1) | np.append(True, ~same) | np.append(~same, True)
        _, firsts, nodes = np.unique(places[kept], return_index=True, return_inverse=True)
        return Stops(positions[kept], lines[kept], nodes), xy[kept][firsts]

    def _attach(self, stops: Stops, xy: np.ndarray) -> tuple[Stops, np.ndarray, np.ndarray]:
        points = shapely.points(xy)
        lines = shapely.STRtree(self.lines).nearest(points)
        starts = stops.positions[np.searchsorted(stops.lines, lines)]
        positions = starts + shapely.line_locate_point(self.lines[lines], points)
        near = np.searchsorted(stops.positions, positions - SAME_PLACE)
        known = stops.positions[near] <= positions + SAME_PLACE
        added, firsts, which = np.unique(positions[~known], return_index=True, return_inverse=True)
        nodes, fresh = stops.nodes[near], stops.nodes.max() + 1 + np.arange(len(added))
        nodes[~known] = fresh[which]
        at = np.searchsorted(stops.positions, added)
        columns = zip(stops, (added, lines[~known][firsts], fresh), strict=True)
        legs = self._travel(shapely.distance(self.lines[lines], points), ACCESS_SPEED)
        return Stops(*(np.insert(old, at, new) for old, new in columns)), nodes, legs

    def _travel(self, metres: np.ndarray, speeds: np.ndarray | float) -> np.ndarray:
        return metres / 1000 * (60 / speeds if self.options.unit == "min" else 1)


def read_road_instance(options: Options) -> RoadInstance:
    roads = geopandas.read_file(options.roads, layer="roads")
    customers = geopandas.read_file(options.customers, layer="customers")
    zones = geopandas.read_file(options.zones, layer="zones") if options.zones else None
    return RoadInstance(
        options,
        customers=customers.get_coordinates().to_numpy(),
        weights=customers[options.weight].to_numpy(float),
        zones=None if zones is None else zones.geometry.to_numpy(),
        zone_costs=None if zones is None else zones[options.cost].to_numpy(float),
        lines=roads.geometry.to_numpy(),
        speeds=roads["speed"].to_numpy(float),
        one_way=roads["oneway"].to_numpy() == 1,
    )
