"""The sites at which the customers in reach change, found by searching from the customers, who are few."""

from collections.abc import Iterator

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model import Customers, Sites
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.parameters import TABLE
from zfl_geo.solver.spaces.network.paths.links import Links, search
from zfl_geo.solver.spaces.network.paths.roads import Positions
from zfl_geo.solver.spaces.network.stops import ROUNDING, Profiles


def turning_sites(
    land: RoadLand, customers: Customers, most: float, monitor: Monitor
) -> tuple[Sites, Lists, Lists] | None:
    """As `Space.turning_sites`: the spots, and the stops between the ends of stretches."""
    graph = land.graph
    limits = customers.reach + ROUNDING * graph.grain
    at_spots, along = [], []
    for from_spots, from_stretches in _inward(land, customers, limits, monitor):
        at_spots.append(from_spots)
        along.append(from_stretches)
        if (most := most - len(from_spots[0]) - len(from_stretches[0])) < 0:
            return None
    sites, trips = [land.spots], [_by_site(at_spots, land.spots.size)]
    by_end = _by_site(along, len(graph.ends))
    # Elsewhere both ends reach everyone whom the stretch does, and so will do for it.
    fading = by_end.lengths.sum(axis=1).max(axis=1, initial=0) > customers.reach[by_end.lists.members]
    stretches = np.unique(by_end.lists.owners()[fading])
    if len(stretches):
        profiles = Profiles(graph, stretches, by_end.rows(stretches))
        for rows, shares, found in profiles.stops(np.arange(len(stretches)), customers.reach):
            monitor.check()
            inside = (shares > 0) & (shares < 1)
            largest = land.plots_of(stretches[rows[inside]])[:, -1]  # of the sizes
            sites.append(land.sites_along(largest, shares[inside]))
            trips.append(found.rows(inside))
            if (most := most - len(trips[-1].lengths)) < 0:
                return None
    found = Links.join(trips)
    lengths, members = found.lengths, found.lists.members
    sure, possible = found.where(lengths <= customers.reach[members]), found.where(lengths <= limits[members])
    return Sites.join(*sites), sure.lists, possible.lists


Trips = tuple[Ints, Ints, Floats]  # site, customer, lengths


def _inward(
    land: RoadLand, customers: Customers, limits: Floats, monitor: Monitor
) -> Iterator[tuple[Trips, Trips]]:
    """For a batch of customers at a time, the trips within their limits from the spots and the stretches."""
    graph, spots = land.graph, Positions.of(land.spots.points).nodes
    nodes, legs = graph.arrivals[Positions.of(customers.points).nodes], graph.legs(customers.points)
    spot_legs, ends = graph.legs(land.spots.points), graph.ends[: 0 if land.discrete else None]
    batch_count = min(len(nodes) * len(graph.xy) // TABLE + 1, len(nodes))
    for part in np.array_split(np.arange(len(nodes)), batch_count):
        monitor.check()
        starts = Links(Lists.packed(nodes[part], np.ones(len(part), np.intp)), np.zeros(len(part)))
        tables = [search(way, starts, limits[part].max()) for way in graph.reversed_ways]
        tables[0] += legs[part, None]
        lengths = sum(table[:, spots] for table in tables) + spot_legs
        customer, spot = np.nonzero(lengths <= limits[part, None])
        least = sum(np.minimum(table[:, ends[:, 0]], table[:, ends[:, 1]]) for table in tables)
        near, stretch = np.nonzero(least <= limits[part, None])
        by_end = np.stack([table[near[:, None], ends[stretch]] for table in tables], axis=1)
        yield (spot, part[customer], lengths[customer, spot]), (stretch, part[near], by_end)


def _by_site(parts: list[Trips], count: int) -> Links:
    site, customer, lengths = map(np.concatenate, zip(*parts, strict=True))
    return Links.grouped(site, customer, lengths, count)
