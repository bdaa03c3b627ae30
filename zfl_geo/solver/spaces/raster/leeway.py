"""The cells whose reduced cost is under a cutoff, traced from coarse to fine.

As on roads, a set of cells is ruled out by its lower bound, and the cells around a sample site are ruled in
by the triangle inequality. On a large raster the tracing stops short of single cells, and omits the rest.
"""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Leeway, Pricing, Space
from zfl_geo.solver.numerics.ragged import reduce_rows, sum_rows
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links, search
from zfl_geo.solver.spaces.network.paths.roads import Positions
from zfl_geo.solver.spaces.network.paths.router import Router
from zfl_geo.solver.spaces.network.pieces import sets_with, subsets
from zfl_geo.solver.spaces.network.road_search import RoadSearch
from zfl_geo.solver.spaces.raster.parameters import Leeways


def leeway(space: Space, router: Router, land: RoadLand, pricing: Pricing, allowed: Bools) -> Leeway:
    pieces, bounds = land.pieces, RoadSearch(space, router, land, pricing, False)
    sets, is_in = bounds.blocks(allowed).sets, np.zeros(land.spots.size, bool)
    most = max(Leeways.FEWEST_SETS, Leeways.WORK // len(land.graph.xy))
    while len(sets.counts):
        is_in |= _ruled_in(space, land, pricing, bounds.horizon, pieces.typical_spots(land.costs, sets))
        sets = sets_with(sets, ~is_in[pieces.spots[sets.members]] & (sets.counts > 1).repeat(sets.counts))
        sets = subsets(sets, sets.counts > 0)
        if not 0 < len(sets.counts) <= most:
            break
        sets = bounds.under_cutoff(pieces.split(sets)[0])[0].sets
    sites = land.spots.take(is_in & allowed[land.spots.plots])
    return Leeway(sites, land.origins[sites.plots])


def _ruled_in(space: Space, land: RoadLand, pricing: Pricing, horizon: Horizon, samples: Ints) -> Bools:
    """Of all spots. A move of length d adds at most d to each trip of a sample's customers."""
    customers, graph, sites = space.customers, land.graph, land.spots.take(samples)
    own = land.facilities(sites).unit_costs
    (members, _, counts), lengths = horizon.trips(graph.starts(sites.points))
    margins = pricing.multipliers[members] - customers.service.costs(members, lengths, own.repeat(counts))
    gains = sum_rows(np.maximum(margins, 0.0), counts)
    is_in = np.zeros(land.spots.size, bool)
    is_in[samples] = land.costs[sites.plots] - gains < pricing.cutoff
    weight = sum_rows(customers.weights[members] * (margins > 0), counts).max()
    slope = weight * customers.curve.steepest(np.array([space.span]))[0] or 1.0
    if not (useful := is_in[samples]).any() or np.isinf(slope):
        return is_in
    needed = land.costs[land.spots.plots] - pricing.cutoff
    dearer = np.maximum(land.facilities(land.spots).unit_costs - own[useful].min(), 0.0)
    needed += np.where(dearer < np.inf, weight, 1.0) * dearer
    least = needed[samples[useful]].min()
    radii = (gains - least) / slope
    if space.limited_reach:  # Farther off, one of its customers may be out of reach.
        room = np.where(margins > 0, customers.reach[members] - lengths, np.inf)
        radii = np.minimum(radii, reduce_rows(np.minimum, room, counts, np.inf))
    spare = _spare(land, Positions.of(sites.points).nodes[useful], radii[useful].clip(min=0))
    return is_in | (spare[Positions.of(land.spots.points).nodes] > np.maximum(needed - least, 0.0) / slope)


def _spare(land: RoadLand, nodes: Ints, radii: Floats) -> Floats:
    """How far within the radius of one of these each node is. A round trip keeps to one path."""
    ways, widest = land.graph.reversed_ways, float(radii.max())
    edges = ways[0] if len(ways) == 1 else Links.of(ways[0].matrix() + ways[1].matrix())
    return widest - search(edges, Links.single(nodes, widest - radii), widest)[0]
