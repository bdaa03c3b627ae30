"""The best plan on a small network, by trying every assignment on finely cut roads. It shares no code with
the package: Shapely finds the points along each line, and Floyd's method the routes."""

from itertools import pairwise, product

import numpy as np
import shapely

CUTS = 12  # along each line, besides where something attaches and where the land changes


class Town:
    """`lines` join only at their ends. `oneway` is 1, -1 or 0, and `paces` are travel in a metre."""

    def __init__(self, lines, oneway, paces, leg_pace, direction):
        self.lines, self.oneway, self.paces = lines, oneway, paces
        self.leg_pace, self.direction = leg_pace, direction

    def trips(self, sites, customers, snap=0):
        """(sites, customers) travel between points, each attached to its nearest line. A site that is within
        `snap` of an end or of a customer's spot is taken to be at it."""
        points = np.concatenate([sites, customers])
        gaps = shapely.distance(points[:, None], self.lines)
        line, legs = gaps.argmin(axis=1), gaps.min(axis=1) * self.leg_pace
        along = shapely.line_locate_point(self.lines[line], points)
        for site in range(len(sites) if snap else 0):
            spots = np.array(
                [0, self.lines[line[site]].length, *along[len(sites) :][line[len(sites) :] == line[site]]]
            )
            along[site] = next(iter(spots[np.abs(spots - along[site]) < snap]), along[site])
        number = {}

        def node(which, position):
            x, y = self.lines[which].interpolate(position).coords[0]
            is_end = not 1e-6 < position < self.lines[which].length - 1e-6
            key = (round(x, 3), round(y, 3)) if is_end else (which, round(position, 5), None)
            return number.setdefault(key, len(number))

        steps = []
        for which, shape in enumerate(self.lines):
            for here, there in pairwise(sorted({0, shape.length, *along[line == which]})):
                ends, travel = (node(which, here), node(which, there)), (there - here) * self.paces[which]
                steps += [(*ends, travel)] * (self.oneway[which] != -1)
                steps += [(*ends[::-1], travel)] * (self.oneway[which] != 1)
        least = np.where(np.eye(len(number)), 0, np.inf)
        for start, end, travel in steps:
            least[start, end] = min(least[start, end], travel)
        for via in range(len(least)):
            least = np.minimum(least, least[:, via, None] + least[via])
        nodes = [node(*place) for place in zip(line, along, strict=True)]
        between = least[np.ix_(nodes, nodes)] + legs[:, None] + legs
        out, back = between[: len(sites), len(sites) :], between[len(sites) :, : len(sites)].T
        return {"outbound": out, "inbound": back, "round-trip": out + back}[self.direction]

    def sites_in(self, plots, customers):
        """Points where a facility may stand, and the plot of each. None for a plot is all land."""
        roads = shapely.multilinestrings(self.lines)
        spread = shapely.line_interpolate_point(self.lines[:, None], np.linspace(0, 1, CUTS), normalized=True)
        feet = shapely.get_point(shapely.shortest_line(roads, customers), 0)
        found = []
        for number, plot in enumerate(plots):
            points = np.append(spread, feet)
            if plot is not None:
                borders = shapely.get_coordinates(shapely.intersection(plot.boundary, self.lines))
                points = np.append(points[shapely.intersects(plot, points)], shapely.points(borders))
                if not plot.is_empty and not plot.intersects(roads):
                    points = [shapely.get_point(shapely.shortest_line(plot, roads), 0)]
            found += [(point, number) for point in points]
        points, numbers = zip(*found, strict=True)
        return np.array(points), np.array(numbers)


def least_total(serving, fixed, existing, demand, counts, unserved_cost, capacity, once_each, sizes):
    """`serving` is (sites, customers) costs, inf where not allowed, and `existing` likewise for one site or
    none. Each customer goes whole to one facility. There are at most two new ones."""
    best = np.inf
    for count in counts:
        choices = [*range(count), *["existing"] * len(existing), *["none"] * (unserved_cost is not None)]
        for assignment in product(choices, repeat=len(demand)):
            groups = {choice: np.array([each == choice for each in assignment]) for choice in choices}
            if len(existing) and demand[groups["existing"]].sum() > capacity:
                continue
            total = sum(row[groups["existing"]].sum() for row in existing)
            if unserved_cost is not None:
                total += unserved_cost * demand[groups["none"]].sum()
            each = [
                _built(fixed, sizes, demand[groups[new]].sum()) + serving[:, groups[new]].sum(axis=1)
                for new in range(count)
            ]
            if once_each and count == 2:
                total += np.where(np.eye(len(fixed)), np.inf, each[0][:, None] + each[1]).min()
            else:
                total += sum(costs.min() for costs in each)
            best = min(best, total)
    return best


def _built(land, sizes, load):
    """The cost at each site of the cheapest size that holds the load."""
    return np.min(
        [land * factor + (build if load <= room else np.inf) for room, factor, build in sizes], axis=0
    )
