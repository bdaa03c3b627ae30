"""Trips and sites on straight streets, as docs/roads.md has them, with none of the package's code."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse.csgraph import floyd_warshall

SAME = 1e-8  # places and distances that differ by less differ only by rounding


@dataclass
class Streets:
    """A spot is a row of a street, how far along it, and the length of the leg from there."""

    ends: np.ndarray  # (streets, 2, 2); streets meet only at their ends
    oneway: np.ndarray  # as drawn
    direction: str

    @cached_property
    def lines(self):
        return shapely.linestrings(self.ends)

    def spots(self, points):
        """Where each attaches."""
        points = shapely.points(points)
        gaps = shapely.distance(points[:, None], self.lines)
        street = gaps.argmin(axis=1)
        along = shapely.line_locate_point(self.lines[street], points)
        return np.column_stack([street, along, gaps.min(axis=1)])

    def spots_near(self, point, customers, slack):
        """Every spot that a point may stand for, if it was written up to `slack` from its place."""
        point, theirs, found = shapely.Point(point), self.spots(customers), []
        gaps = shapely.distance(point, self.lines)
        for street in np.flatnonzero(gaps <= gaps.min() + slack):
            line = self.lines[street]
            stops = np.array([line.project(point), 0, line.length, *theirs[theirs[:, 0] == street, 1]])
            found += [(street, along, gaps[street]) for along in stops[abs(stops - stops[0]) <= slack]]
        return np.array(found)

    def trips(self, customers, spots):
        """(customers, spots)"""
        theirs = self.spots(customers)
        out, back = self._between(spots, theirs).T, self._between(theirs, spots)
        return {"outbound": out, "inbound": back, "round-trip": out + back}[self.direction]

    def sites_in(self, piece, customers):
        """Points of a piece of land that are on a street, or else as near to one as any."""
        feet = self.spots(customers)
        feet = shapely.line_interpolate_point(self.lines[feet[:, 0].astype(int)], feet[:, 1])
        stops = np.concatenate([feet, shapely.points(self.ends).ravel(), shapely.centroid(self.lines)])
        roads, corners = shapely.multilinestrings(self.lines), shapely.get_coordinates(piece)
        if (gap := piece.distance(roads)) < SAME:
            crossings = shapely.intersection(piece.boundary, self.lines)
            return shapely.get_coordinates([*stops[shapely.dwithin(piece, stops, SAME)], *crossings])
        # A corner may be as near to one street as to the next, so the points just beside it are tried too.
        steps = 1e-7 * np.diff(corners, axis=0)
        facing = shapely.get_coordinates(shapely.shortest_line(piece, stops))[::2]
        sites = np.vstack([facing, corners, corners[:-1] + steps, corners[1:] - steps])
        sites = sites[shapely.dwithin(piece, shapely.points(sites), SAME)]
        sites = sites[shapely.distance(roads, shapely.points(sites)) <= gap + SAME]
        return sites[[self._has_one_foot(site) for site in shapely.points(sites)]]

    def _has_one_foot(self, point):
        gaps = shapely.distance(point, self.lines)
        feet = shapely.shortest_line(self.lines[gaps <= gaps.min() + SAME], point)
        return np.ptp(shapely.get_coordinates(feet)[::2], axis=0).max() < 10 * SAME

    @cached_property
    def _junctions(self):
        """The two of each street, and the travel between any two."""
        places, numbers = np.unique(self.ends.reshape(-1, 2), axis=0, return_inverse=True)
        numbers, travel = numbers.reshape(-1, 2), np.zeros((len(places), len(places)))
        for (tail, head), length, oneway in zip(
            numbers, shapely.length(self.lines), self.oneway, strict=True
        ):
            travel[tail, head], travel[head, tail] = length, 0 if oneway else length
        return numbers, floyd_warshall(travel)

    @property
    def is_connected(self):
        return bool(np.isfinite(self._junctions[1]).all())

    def _along(self, street, start, end):
        return np.where(self.oneway[street] & (end < start - SAME), np.inf, abs(end - start))

    def _between(self, starts, ends):
        (first, start, leg), (last, end, other_leg) = starts.T[:, :, None], ends.T[:, None]
        first, last, (junctions, travel) = first.astype(int), last.astype(int), self._junctions
        least, lengths = (
            np.where(first == last, self._along(first, start, end), np.inf),
            shapely.length(self.lines),
        )
        for leaving, entering in np.ndindex(2, 2):
            trips = travel[junctions[first, leaving], junctions[last, entering]]
            trips = trips + self._along(first, start, leaving * lengths[first])
            least = np.minimum(least, trips + self._along(last, entering * lengths[last], end))
        return least + leg + other_leg
