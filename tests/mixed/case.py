"""One small study: its layers and options, and its distances and land by the test's own reckoning."""

import os
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely

from tests.mixed.streets import Streets
from tests.study.making import geodesic_km, layer, run, xy
from zfl_geo import NoPlanError

SIDE = 12  # everything is drawn in a square of this side, then stretched
CASES = int(os.environ.get("ZFL_CASES", 0))  # to draw; by default each test has a share that suits CI
TIME_LIMIT = 5 if CASES else None  # seconds; among thousands of cases, a few would take minutes


class Sites(NamedTuple):
    """Places to build, with the cost of the land, the most that it lets a facility hold, and handling."""

    points: np.ndarray
    costs: np.ndarray
    limits: np.ndarray
    handling: np.ndarray

    def plus(self, other):
        return Sites(*map(np.concatenate, zip(self, other, strict=True)))

    def take(self, chosen):
        return Sites(*(column[chosen] for column in self))


@dataclass
class Case:
    crs: str | None
    corner: np.ndarray
    width: float
    streets: Streets = None
    customers: np.ndarray = None
    weights: np.ndarray = None
    loads: np.ndarray = None  # where they are not the weights
    zones: np.ndarray = None
    zone_costs: np.ndarray = None
    zone_limits: np.ndarray = None
    excluded: object = None
    existing: np.ndarray = None
    running_costs: np.ndarray = None
    closing_costs: np.ndarray = None
    owned: np.ndarray = None  # of each existing site: it may not close
    candidates: np.ndarray = None
    candidate_costs: np.ndarray = None
    candidate_limits: np.ndarray = None
    sources: np.ndarray = None
    prices: np.ndarray = None
    outputs: np.ndarray = None  # the most that each source supplies
    handling: dict = field(default_factory=dict)  # by role, where it is a field
    typical_cost: float = None
    options: dict = field(default_factory=dict)

    def solve(self):
        try:
            return self._solve(TIME_LIMIT)
        except NoPlanError as error:
            if error.proven or TIME_LIMIT is None:
                raise
            return self._solve(None)  # a plan is not missed for want of time

    def _solve(self, time_limit):
        def points(places, **columns):
            return None if places is None else layer(list(places), self.crs, **_given(columns))

        labour = self.handling.get
        zones = _given({"cost": self.zone_costs, "limit": self.zone_limits, "labour": labour("zones")})
        return run(
            points(self.customers, weight=self.weights, load=self.loads),
            None if self.zones is None else layer(self.zones, self.crs, **zones),
            existing=points(
                self.existing,
                running=self.running_costs,
                closing=self.closing_costs,
                owned=self.owned,
                labour=labour("existing"),
            ),
            candidates=points(
                self.candidates,
                price=self.candidate_costs,
                limit=self.candidate_limits,
                labour=labour("candidates"),
            ),
            sources=points(self.sources, price=self.prices, output=self.outputs),
            exclude=[] if self.excluded is None else [layer([self.excluded], self.crs)],
            roads=self.streets and layer(self.streets.lines, self.crs, oneway=1 * self.streets.oneway),
            trust_coordinates=True,  # a few scattered points can look like a slip in a CRS
            time_limit=time_limit,
            **self.options,
        )

    # Places and distances

    @property
    def is_in_degrees(self):
        return self.crs is not None and self.streets is None

    def placed(self, points):
        return self.corner + np.asarray(points) * (self.width / SIDE)

    def unwrapped(self, sites):
        return sites + [360, 0] * (sites[:, :1] < self.corner[0] - 90) if self.is_in_degrees else sites

    @property
    def slack(self):
        """How far a trip on roads may be from ours: points are drawn to nodes, and setbacks are wide."""
        if self.streets is None:
            return 0.0
        return (0.2 if self.crs else 2e-6 * self.width) * (2 if self.streets.direction == "round-trip" else 1)

    @property
    def turned(self):
        """The inbound leg, as a case whose customers are the sources."""
        way = {"outbound": "inbound", "inbound": "outbound"}
        streets = self.streets and replace(
            self.streets, direction=way.get(self.streets.direction, "round-trip")
        )
        return replace(self, customers=self.sources, streets=streets)

    @property
    def ends(self):
        """The places that pull on a facility."""
        return self.customers if self.sources is None else np.vstack([self.customers, self.sources])

    def handling_of(self, role, count):
        if self.options.get("handling") == "labour":
            return self.handling.get(role, np.zeros(count))
        return np.full(count, self.options.get("handling", 0.0))

    def distances(self, sites):
        """(customers, sites), in the reported unit."""
        if not len(sites):
            return np.empty((len(self.customers), 0))
        if self.streets:
            return self.streets.trips(self.customers, self.streets.spots(sites))
        if self.is_in_degrees:
            pairs = self.customers.repeat(len(sites), axis=0), np.tile(sites, (len(self.customers), 1))
            lengths = geodesic_km(*pairs).reshape(len(self.customers), -1)
        else:
            order = 1 if self.options.get("metric") == "manhattan" else 2
            lengths = np.linalg.norm(self.customers[:, None] - sites, order, axis=2)
        return lengths * self.options.get("detour", 1) * 60 / self.options.get("speed", 60)

    def distances_in(self, result, flows=None):
        """(customers, facilities). On roads, from the nearby spot that best fits the result's trips."""
        sites, flows = self.unwrapped(xy(result.facilities)), flows or result.allocations.columns
        lengths = self.distances(sites)
        for facility, site in enumerate(sites if self.streets else ()):
            trips = self.streets.trips(self.customers, self.streets.spots_near(site, self.ends, self.slack))
            own = flows["fac_id"] == facility + 1
            errors = abs(trips[flows["cust_id"][own] - 1] - flows["distance"][own, None])
            lengths[:, facility] = trips[:, errors.sum(axis=0).argmin()]
        return lengths

    # Land

    def pieces(self):
        """The open land: for each zone and then the rest, its shape, cost, limit and handling."""
        zones = [] if self.zones is None else list(self.zones)
        costs = [] if self.zones is None else list(self.zone_costs)
        limits = [self.usual_limit] * len(zones) if self.zone_limits is None else list(self.zone_limits)
        handling = list(self.handling_of("zones", len(zones)))
        if self.zones is None or "outside_cost" in self.options:
            handling.append(max(handling or self.handling_of("zones", 1)))
            zones.append(shapely.box(-1e4, -1e4, 1e4, 1e4) - shapely.union_all(zones))
            costs.append(self.options.get("outside_cost", 0.0))
            limits.append(self.usual_limit)
        shapes = np.array(zones) if self.excluded is None else shapely.difference(zones, self.excluded)
        if "setback" in self.options:
            shapes = shapely.buffer(shapes, -self.options["setback"], join_style="mitre")
        return (
            shapes,
            np.array(costs) * self.options.get("cost_factor", 1),
            np.array(limits),
            np.array(handling),
        )

    def sites_at(self, points, slack=0.0):
        """Each point once for each piece of land within `slack` of it, and which point each is."""
        shapes, *terms = self.pieces()
        point, piece = np.nonzero(shapely.distance(shapely.points(points)[:, None], shapes) <= slack)
        return Sites(points[point], *(each[piece] for each in terms)), point

    def trial_sites(self):
        """The candidates, or else open places that a good plan is likely to use."""
        if self.candidates is not None:
            usual = np.full(len(self.candidates), self.usual_limit)
            limits = usual if self.candidate_limits is None else self.candidate_limits
            costs = self.candidate_costs * self.options.get("cost_factor", 1)
            return Sites(self.candidates, costs, limits, self.handling_of("candidates", len(costs)))
        sites = self._sites_on_streets() if self.streets else self._sites_on_land()
        # Of the sites at one point on the same terms, only the cheapest is of use.
        sites = sites.take(np.argsort(sites.costs, kind="stable"))
        return sites.take(
            np.unique(
                np.column_stack([sites.points, sites.limits, sites.handling]), axis=0, return_index=True
            )[1]
        )

    def _sites_on_land(self):
        pairs = np.array(np.triu_indices(len(self.customers), 1))[:, :: len(self.customers) ** 2 // 100 + 1]
        places = [self.ends, self.customers[pairs].mean(axis=0)]
        if self.zones is not None:
            lines = shapely.shortest_line(self.zones[:, None], shapely.points(self.customers))
            places += [shapely.get_coordinates(self.zones), shapely.get_coordinates(lines)[::2]]
        return self.sites_at(np.vstack(places))[0]

    def _sites_on_streets(self):
        sites = Sites(np.empty((0, 2)), *np.empty((3, 0)))
        for shape, *terms in zip(*self.pieces(), strict=True):
            if not shape.is_empty:
                points = self.streets.sites_in(shape, self.ends)
                sites = sites.plus(Sites(points, *(np.full(len(points), each) for each in terms)))
        return sites

    # Counts and capacities

    @property
    def counts(self):
        return self.range_of("facilities")

    def range_of(self, option):
        wanted = str(self.options.get(option, 0 if option == "close" else "auto")).split("..")
        return (0, np.inf) if wanted == ["auto"] else (int(wanted[0]), int(wanted[-1]))

    @property
    def existing_terms(self):
        """Each existing site's running cost and closing cost, and whether it may close."""
        none = np.zeros(0 if self.existing is None else len(self.existing))
        running, closing, owned = (
            none if each is None else each for each in (self.running_costs, self.closing_costs, self.owned)
        )
        return running, closing, (owned == 0) & (self.range_of("close")[1] > 0)

    @property
    def limits_loads(self):
        return self.is_capacitated or "min_load" in self.options or self.outputs is not None

    @property
    def carried(self):
        return 1.0 * (self.weights if self.loads is None else self.loads)

    @property
    def is_capacitated(self):
        return any(name in self.options for name in ("capacity", "capacity_field", "size"))

    @property
    def existing_limit(self):
        return self.options.get("capacity", np.inf)

    @property
    def usual_limit(self):
        """Of land with none of its own."""
        return np.inf if "size" in self.options else self.existing_limit

    def offers(self, sites):
        """(sites, sizes) what a facility costs, and what it holds."""
        capacities, factors, builds = np.array(self.options.get("size", [(np.inf, 1, 0)])).T
        return sites.costs[:, None] * factors + builds, np.minimum(sites.limits[:, None], capacities)


def _given(columns):
    return {name: column for name, column in columns.items() if column is not None}
