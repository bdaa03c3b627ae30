"""How distance is measured on a surface. Sites and zones always have plane coordinates; distance need not."""

from typing import Protocol

from zfl_geo.arrays import Bools, Floats, Ints

TINY = 1e-150  # stands in for a zero divisor; its square is still a normal number


class Metric(Protocol):
    """Distances to one set of customers. It is a named tuple of arrays, which Numba can take too.

    `members` and `counts` are packed lists of customers, one list a row. Rows come from `at` or `over`.
    """

    @property
    def manhattan(self) -> bool: ...

    def at(self, points: Floats) -> Floats:
        """Rows for sites."""

    def over(self, boxes: Floats) -> Floats:
        """Rows for boxes of sites."""

    def nearest(self, facilities: Floats, count: int, threads: int) -> tuple[Floats, Ints]: ...

    def separations(self, first: Floats, second: Floats) -> Floats:
        """The distances between points, broadcast against each other."""

    def farthest(self, point: Floats, boxes: Floats) -> Floats:
        """No site in each box is farther from the point, or from its own of several points."""

    def gaps(self, points: Floats, boxes: Floats) -> Floats:
        """No site in each box is nearer to its point."""

    def closest_on_edges(self, points: Floats, starts: Floats, ends: Floats) -> list[Floats]:
        """Points of each edge, of which one is the closest to its point."""

    def widest(self, box: Floats) -> float:
        """No two points of the box are farther apart."""

    def stretch(self, points: Floats) -> Floats | float:
        """Units of the coordinates in one unit of distance, at each point."""

    def lengths(self, members: Ints, counts: Ints, sites: Floats) -> Floats: ...

    def least_lengths(self, members: Ints, counts: Ints, boxes: Floats) -> Floats:
        """No site in the row's box is nearer to the customer."""

    def limits(self, radii: Floats) -> Floats:
        """The customers' radii, as `within` takes them."""

    def within(self, members: Ints, counts: Ints, boxes: Floats, limits: Floats) -> Bools:
        """Whether `least_lengths` are at most the customers' radii."""

    def transport(self, members: Ints, counts: Ints, sites: Floats, weights: Floats) -> Floats:
        """(rows, 3): the cost of serving each list from its site, and the slope of that cost in x and y."""

    def weiszfeld_terms(self, members: Ints, counts: Ints, sites: Floats, weights: Floats) -> Floats:
        """(rows, 5): the nearest customer, the slope of its cone (with its duplicates'), then the other
        customers' slope in x and y and their sum of weight / distance. No list may be empty."""

    def corner_margins(
        self, members: Ints, counts: Ints, boxes: Floats, weights: Floats, multipliers: Floats
    ) -> list[Floats]:
        """Each entry's multiplier, less its weight times a plane that is under its distance, at the SW, SE,
        NW and NE corners."""
