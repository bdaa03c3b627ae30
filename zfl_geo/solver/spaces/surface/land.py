"""Open land on a surface."""

from typing import Self

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.model import Plots, Sites, Siting
from zfl_geo.solver.numerics.ragged import Best, least_of_each
from zfl_geo.solver.spaces.surface.border_tree import BorderTree
from zfl_geo.solver.spaces.surface.metric import Metric


class Land(Plots):
    """Open land as plots: the polygons of the zones, or the candidate points.

    With neither, all land is open and free. The box of the customers' `surroundings` then stands for it.
    """

    def __init__(self, siting: Siting, surroundings: Floats) -> None:
        self.boundless = siting.candidates is None and siting.zones is None
        shapes, origins = _ground(siting, surroundings)
        super().__init__(siting, origins)
        self.shapes = shapes.repeat(self.size_count)
        self.borders = BorderTree(self.shapes, self.costs, self.capacities)
        self._index = shapely.STRtree(self.shapes)
        shapely.prepare(self.shapes)

    def at_costs(self, costs: Floats) -> Self:
        land = super().at_costs(costs)
        land.borders = self.borders.at_costs(costs)
        return land

    def contains(self, plots: Ints, points: Floats) -> Bools:
        if self.boundless:
            return np.ones(len(plots), bool)
        return shapely.intersects_xy(self.shapes[plots], points[:, 0], points[:, 1])

    def plots_near(self, boxes: Floats) -> tuple[Ints, Ints]:
        """Pairs of a row and a plot whose own box meets that row's."""
        return self._index.query(shapely.box(*boxes.T))

    def plots_within(self, points: Floats, distance: float) -> tuple[Ints, Ints]:
        """Pairs of a row and a plot that is within the distance of that row's point."""
        return self._index.query(shapely.points(points), predicate="dwithin", distance=distance)

    def locate(self, points: Floats, loads: Floats | None = None) -> Ints:
        """The cheapest plot under each point that can carry its load, or -1."""
        if self.boundless:
            largest = Sites(points, np.full(len(points), len(self) - 1))
            return self.cheapest_for(largest, np.zeros(len(points)) if loads is None else loads).plots
        rows, plots = self._index.query(shapely.points(points))
        suits = self.contains(plots, points[rows])
        if loads is not None:
            suits &= self.capacities[plots] >= loads[rows]
        rows, plots = rows[suits], plots[suits]
        cheapest = least_of_each(rows, self.costs[plots])
        found = np.full(len(points), -1)
        found[rows[cheapest]] = plots[cheapest]
        return found

    def nearest_sites(self, points: Floats, metric: Metric, loads: Floats | None = None) -> Sites:
        """The nearest open land to each point that can carry its load. Where none can, the plot is -1."""
        loads = np.zeros(len(points)) if loads is None else loads
        sites = Sites(points.copy(), self.locate(points, loads))
        closed = np.flatnonzero(sites.plots < 0)
        if len(closed):
            nearest = self._nearest_on_borders(points[closed], metric, loads[closed])
            sites.points[closed], sites.plots[closed] = nearest
        return sites

    def nearest_on_each_plot(self, points: Floats) -> Sites:
        lines = shapely.shortest_line(self.shapes[:, None], shapely.points(points))
        return Sites(shapely.get_coordinates(lines)[::2], np.repeat(np.arange(len(self.shapes)), len(points)))

    def sites_on(self, plots: Ints) -> Sites:
        return Sites(shapely.get_coordinates(shapely.point_on_surface(self.shapes[plots])), plots)

    def _nearest_on_borders(self, points: Floats, metric: Metric, loads: Floats) -> Sites:
        tree, count = self.borders, len(points)
        best = Best(np.full(count, np.inf), points.copy(), np.full(count, -1))

        def keep(rows: Ints, nodes: Ints) -> Bools:
            edges, here, boxes = tree.nodes.edges[nodes], points[rows], tree.nodes.boxes[nodes]
            plots = tree.edge_plots[edges]
            too_small = np.where(self.capacities[plots] < loads[rows], np.inf, 0.0)
            for closest in metric.closest_on_edges(here, tree.edge_starts[edges], tree.edge_ends[edges]):
                best.offer(rows, metric.separations(closest, here) + too_small, closest, plots)
            gaps = metric.gaps(here, boxes)
            return (gaps < best.values[rows]) & (tree.nodes.capacities[nodes] >= loads[rows])

        tree.descend(np.arange(count), np.full(count, tree.root), keep)
        return Sites(best.points, best.labels)


def _ground(siting: Siting, surroundings: Floats) -> tuple[Geometries, Ints]:
    """Each piece's geometry, and the index of its zone or candidate."""
    if siting.candidates is not None:
        points = shapely.points(siting.candidates.points)
        return points, np.arange(len(points))
    if siting.zones is None:
        return np.array([shapely.box(*surroundings)]), np.array([-1])
    polygons, origins = _parts(np.asarray(siting.zones.polygons))
    solid = ~shapely.is_empty(polygons)
    return polygons[solid], origins[solid]


def _parts(zones: Geometries) -> tuple[Geometries, Ints]:
    """As `shapely.get_parts`, which would also copy each plain polygon: there may be millions."""
    is_plain = shapely.get_type_id(zones) == shapely.GeometryType.POLYGON
    parts, owners = shapely.get_parts(zones[~is_plain], return_index=True)
    origins = np.concatenate([np.flatnonzero(is_plain), np.flatnonzero(~is_plain)[owners]])
    order = np.argsort(origins, kind="stable")
    return np.concatenate([zones[is_plain], parts])[order], origins[order]
