"""Open land on a network.

Distance is concave along a stretch. So, by Hakimi's theorem (Hakimi, 1964), some best plan builds only at
nodes, unless there is a radius, or a cost of service that is not concave.
"""

import numpy as np
from scipy.spatial import cKDTree

from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.solver.model import Plots, Sites, Siting
from zfl_geo.solver.numerics.ragged import Lists, reduce_rows
from zfl_geo.solver.spaces.network.parameters import Moves
from zfl_geo.solver.spaces.network.paths.graph import Graph
from zfl_geo.solver.spaces.network.paths.roads import Entrances, Positions
from zfl_geo.solver.spaces.network.pieces import Pieces


class RoadLand(Plots):
    """A plot is a candidate, or all the roads of one zone.

    `spots` are the sites at nodes: the candidates, or the entrances and the stretches' ends. Spots and
    stretches are listed once for each size.
    """

    pieces_type, neighbours = Pieces, Moves.NEIGHBOURS

    def __init__(self, siting: Siting, graph: Graph, entrances: Entrances | None, customers: int) -> None:
        self.graph = graph
        if siting.candidates is None:
            points, origins, ends = _spots(graph, entrances, siting.zones is not None)
        else:
            points = np.asarray(siting.candidates.points, float)
            origins, ends = np.arange(len(points)), np.empty((0, 2), np.intp)
        if len(points) == 0:
            raise InputError("No road lies on open land, so there is nowhere to build.")
        origins, firsts, grounds = np.unique(origins, return_index=True, return_inverse=True)
        super().__init__(siting, origins)
        # These three are shared with the copies of this land at other costs.
        self._trees: list[tuple[Ints, cKDTree]] = []
        self.nearest: dict[bytes, tuple[Sites, Floats]] = {}  # the spots nearest to some customers
        self._inbound: list[Floats] = []  # from each source to each piece
        self._firsts = self.plots_of(firsts).ravel()
        self.spots = Sites(points.repeat(self.size_count, axis=0), self.plots_of(grounds).ravel())
        self.end_spots = self.plots_of(ends).swapaxes(1, 2).reshape(-1, 2)  # of each stretch
        self.pieces = self.pieces_type(
            graph, self.spots, self.end_spots[: None if siting.between_nodes else 0], customers
        )

    def sites_on(self, plots: Ints) -> Sites:
        return self.spots.take(self._firsts[plots])

    def least_offers(self, sets: Lists) -> Floats:
        """(sets, sources) no site in each set of pieces is offered a unit for less."""
        assert self.supply is not None
        if not self._inbound:
            self._inbound.append(
                self.supply.lengths(self.spots.points)[self.pieces.ends].min(axis=1).T.copy()
            )
        least = [reduce_rows(np.minimum, lengths[sets.members], sets.counts) for lengths in self._inbound[0]]
        return self.supply.offers(np.column_stack(least))

    def least_unit_costs(self, sets: Lists) -> Floats:
        own = self.pieces.least(self.unit_costs, sets)
        return own + self.supply.chosen(self.least_offers(sets)) if self.supply else own

    def on_graph(self, stretches: Ints) -> Ints:
        """The graph's numbers for these."""
        return stretches // self.size_count

    def sites_along(self, stretches: Ints, shares: Floats) -> Sites:
        """Each end has one point, whichever stretch it is reached by."""
        sites = self.spots.take(self.end_spots[stretches, (shares > 0.5).astype(np.intp)])
        inside = (shares > 0) & (shares < 1)
        at, roads = Positions.of(sites.points[inside]), self.on_graph(stretches[inside])
        sites.points[inside] = at._replace(stretches=roads, shares=shares[inside]).points
        return sites

    def plots_at(self, points: Floats) -> tuple[Ints, Ints]:
        """Pairs of a row and a plot that has a spot at its point, or a copy of the stretch that it is in."""
        at, spots, graph = Positions.of(points), Positions.of(self.spots.points), self.graph
        by_node = Lists.grouped(spots.nodes, len(graph.xy)).rows(at.nodes)
        by_tail = Lists.grouped(graph.ends[:, 0], len(graph.xy))
        found = []
        for row, (_, leg, _, stretch, share) in enumerate(zip(*at, strict=True)):
            if 0 < share < 1:
                tail, head = graph.ends[stretch]
                copies = by_tail.rows(np.array([tail])).flat()
                is_alike = (graph.slopes[copies] == graph.slopes[stretch]).all(axis=(1, 2))
                copies = copies[is_alike & (graph.ends[copies, 1] == head)]
                here = self.end_spots[self.plots_of(copies).ravel(), 0]
            else:
                here = by_node.rows(np.array([row])).flat()
                here = here[spots.legs[here] == leg]
            found.append(self.spots.plots[here])
        return np.arange(len(points)).repeat([len(plots) for plots in found]), np.concatenate(found)

    def spots_around(self, xy: Floats, numbers: Ints) -> Ints:
        """The nearest in a line among all spots, and among ever fewer of the lowest node `numbers`."""
        if not self._trees:
            points = self.spots.points[:: self.size_count]
            order, places = numbers[Positions.of(points).nodes].argsort(), self.graph.coordinates(points)
            tops = (order[: len(order) // share + 1] for share in Moves.SHARES)
            self._trees += [(top, cKDTree(places[top], balanced_tree=False)) for top in tops]
        near = [top[tree.query(xy, min(self.neighbours, tree.n))[1]] for top, tree in self._trees]
        return self.plots_of(np.unique(np.concatenate(near, axis=None))).ravel()


def _spots(graph: Graph, entrances: Entrances | None, zoned: bool) -> tuple[Floats, Ints, Ints]:
    """The spots' points and zones, and the spots at the ends of each stretch."""
    nodes = graph.ends.ravel()
    zones = np.repeat(graph.stretches.zones, 2) if zoned else np.full(len(nodes), -1)
    keys = (zones.astype(np.int64) + 1) * len(graph.xy) + nodes
    _, firsts, ends = np.unique(keys, return_index=True, return_inverse=True)
    none, zones = np.full(len(firsts), -1), zones[firsts]
    points = Positions(nodes[firsts], np.zeros(len(firsts)), none, firsts // 2, firsts % 2.0).points
    if entrances is not None:
        count = len(entrances.nodes)
        none = np.full(count, -1)
        more = Positions(entrances.nodes, entrances.legs, np.arange(count), none, np.zeros(count))
        points, zones = np.vstack([points, more.points]), np.append(zones, entrances.zones if zoned else none)
    return points, zones.astype(np.intp), ends.reshape(-1, 2)
