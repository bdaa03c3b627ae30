"""Small studies with every option mixed at random, on a plane and in degrees from a city to a continent."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from tests.mixed.truth import least_radius
from tests.study.making import WGS84, geodesic_km, layer, run

WIDTHS = [None, None, 0.1, 0.5, 5.0, 40.0]  # in degrees; None is a plain plane
SIDE = 12  # everything is drawn in a square of this side, then stretched


@dataclass
class Case:
    width: float | None
    corner: np.ndarray
    customers: np.ndarray = None
    weights: np.ndarray = None
    loads: np.ndarray = None  # where they are not the weights
    zones: np.ndarray = None
    zone_costs: np.ndarray = None
    excluded: object = None
    existing: np.ndarray = None
    candidates: np.ndarray = None
    candidate_costs: np.ndarray = None
    candidate_limits: np.ndarray = None
    typical_cost: float = None
    options: dict = field(default_factory=dict)

    def placed(self, xy):
        return (
            np.asarray(xy, float) if self.width is None else self.corner + np.asarray(xy) * self.width / SIDE
        )

    def distances(self, sites):
        """(customers, sites), in the reported unit."""
        if self.width is None:
            offsets = self.customers[:, None] - sites
            lengths = np.linalg.norm(offsets, 1 if self.options.get("metric") == "manhattan" else 2, axis=2)
        else:
            pairs = self.customers.repeat(len(sites), axis=0), np.tile(sites, (len(self.customers), 1))
            lengths = (
                geodesic_km(*pairs).reshape(len(self.customers), -1)
                if len(sites)
                else np.empty((len(self.customers), 0))
            )
        return (
            lengths
            * self.options.get("detour", 1)
            * (60 / self.options["speed"] if "speed" in self.options else 1)
        )

    def land_costs(self, sites, slack=0.0):
        """The cheapest land within `slack` of each site; inf where that is closed."""
        points = shapely.points(self.unwrapped(sites))
        costs = np.full(len(sites), self.options.get("outside_cost", 0.0 if self.zones is None else np.inf))
        if self.zones is not None:
            union = shapely.union_all(self.zones).buffer(-slack, join_style="mitre")
            costs[shapely.contains(union, points)] = np.inf
            for zone, cost in zip(self.zones, self.zone_costs, strict=True):
                costs = np.where(shapely.distance(zone, points) <= slack, np.minimum(costs, cost), costs)
        if self.excluded is not None:
            costs[shapely.contains(self.excluded.buffer(-slack, join_style="mitre"), points)] = np.inf
        return costs * self.options.get("cost_factor", 1)

    @property
    def carried(self):
        return 1.0 * (self.weights if self.loads is None else self.loads)

    @property
    def is_capacitated(self):
        return "capacity" in self.options or "size" in self.options

    def offers(self, costs):
        """For sites whose land costs this: (sites, sizes) what a facility costs, and what it holds."""
        capacities, factors, builds = np.array(
            self.options.get("size", [(self.options.get("capacity", np.inf), 1, 0)])
        ).T
        limits = np.full(len(costs), np.inf) if self.candidate_limits is None else self.candidate_limits
        return costs[:, None] * factors + builds, np.minimum(limits[:, None], capacities)

    def unwrapped(self, sites):
        return sites if self.width is None else sites + [360, 0] * (sites[:, :1] < self.corner[0] - 90)

    def trial_sites(self):
        """Open sites and their costs: the candidates, or else places that a good plan is likely to use."""
        if self.candidates is not None:
            return self.candidates, self.candidate_costs * self.options.get("cost_factor", 1)
        one, other = np.array(np.triu_indices(len(self.customers), 1))[
            :, :: len(self.customers) ** 2 // 100 + 1
        ]
        places = [self.customers, (self.customers[one] + self.customers[other]) / 2]
        if self.zones is not None:
            places.append(shapely.get_coordinates(self.zones))
            lines = shapely.shortest_line(self.zones[:, None], shapely.points(self.customers))
            places.append(shapely.get_coordinates(lines)[::2])
        sites = np.unique(np.vstack(places), axis=0)
        costs = self.land_costs(sites)
        return sites[np.isfinite(costs)], costs[np.isfinite(costs)]

    def solve(self):
        crs = None if self.width is None else WGS84

        def points(xy, **columns):
            return None if xy is None else layer(list(xy), crs, **_given(columns))

        return run(
            points(self.customers, weight=self.weights, load=self.loads),
            None if self.zones is None else layer(self.zones, crs, cost=self.zone_costs),
            existing=points(self.existing),
            candidates=points(self.candidates, price=self.candidate_costs, limit=self.candidate_limits),
            exclude=[] if self.excluded is None else [layer([self.excluded], crs)],
            **self.options,
        )


def random_case(seed):
    random = np.random.default_rng(seed)
    width = WIDTHS[random.integers(len(WIDTHS))]
    longitude = 180 - (width or 0) / 2 if random.random() < 0.15 else random.uniform(-180, 130)
    case = Case(width, np.array([longitude, random.uniform(-80, 80 - (width or 0))]))
    count, layout = (
        random.choice([random.integers(2, 10), random.integers(10, 33)], p=[0.7, 0.3]),
        random.choice(["scattered", "duplicates", "lattice", "line"]),
    )
    points = _points(random, count, layout)
    case.customers = case.placed(points)
    case.weights = random.choice(
        [np.ones(count), random.integers(0, 9, count), 10 ** random.uniform(0, 3, count)]
    )
    case.weights[0] += 1
    _choose_travel(case, random)
    # Land costs about as much as carrying the mean weight across a third of the square.
    typical = case.options["rate"] * case.weights.mean() * case.distances(case.placed([[0, 0]])).mean() / 2
    _choose_land(case, random, layout, typical)
    _choose_count(case, random)
    _choose_limits(case, random, typical)
    case.options["seed"], case.typical_cost = int(seed), typical
    return case


def sized_case(seed):
    """The same case with sizes, loads or both."""
    case, random = random_case(seed), np.random.default_rng([seed, 1])
    options, count = case.options, len(case.weights)
    has_sizes = random.random() < 0.85
    if not has_sizes or random.random() < 0.4:
        case.loads = random.choice([random.integers(0, 6, count), 10 ** random.uniform(-1, 1, count)])
        case.loads[-1] += 1
        options["load"] = "load"
    least = 3 if options["facilities"] == "auto" else int(str(options["facilities"])[0])
    share = case.carried.sum() / least
    options["capacity"] = share * random.choice([1, 1.05, 1.3, 2])
    options["single_source"] = bool(random.random() < 0.3)
    if not has_sizes:
        return case
    if case.existing is None:
        del options["capacity"]
    scales = random.permutation([0.3, 0.6, 1, 1.5, 2.5])[: random.integers(1, 5)]
    scales *= max(1, 1 / scales.max())
    factors = scales ** random.choice([0, 0.5, 0.8, 1, 1.2])
    builds = case.typical_cost * random.choice([0, 0.3]) * scales * random.uniform(0.5, 1.5, len(scales))
    options["size"] = np.column_stack([share * scales, factors, builds]).tolist()
    if builds.any() and random.random() < 0.4:
        options["facilities"] = "auto"
    if case.candidates is not None and random.random() < 0.3:
        case.candidate_limits = share * random.choice([0.5, 1, 1.2, 9], len(case.candidates))
        options["capacity_field"] = "limit"
    return case


def _given(columns):
    return {name: column for name, column in columns.items() if column is not None}


def _points(random, count, layout):
    if layout == "lattice":
        return random.integers(0, 5, (count, 2)) * 3.0
    points = random.uniform(0, SIDE, (count, 2))
    if layout == "line":
        points[:, 1] = points[0, 1]
    return points[random.integers(0, count // 2 + 1, count) % count] if layout == "duplicates" else points


def _choose_travel(case, random):
    case.options["rate"] = 10.0 ** random.integers(-3, 3)
    if case.width is None and random.random() < 0.5:
        case.options["metric"] = "manhattan"
    if random.random() < 0.15:
        case.options["detour"] = 1.3
    if case.width is not None and random.random() < 0.15:
        case.options |= {"unit": "min", "speed": 45}


def _choose_land(case, random, layout, typical):
    if random.random() < 0.35:
        count = random.integers(3, 10)
        case.candidates = case.placed(_points(random, count, layout))
        case.candidate_costs = typical * random.choice([0.1, 0.1, 0.5, 1, 2, 4], count)
        case.options["candidate_cost"] = "price"
    elif random.random() < 0.7:
        x, y = np.divmod(random.permutation(9)[: random.integers(1, 8)], 3)
        tiles = shapely.box(4 * x, 4 * y, 4 * x + 4, 4 * y + 4)
        cut = shapely.polygons(shapely.get_coordinates(tiles).reshape(-1, 5, 2)[:, :3])
        case.zones = shapely.transform(np.where(random.random(len(x)) < 0.3, cut, tiles), case.placed)
        case.zone_costs = typical * 10 ** random.uniform(-1.5, 0.7, len(x))
    if case.candidates is None and random.random() < 0.25:
        case.options["outside_cost"] = typical * random.uniform(0.1, 2)
    if case.candidates is None and random.random() < 0.2:
        low = random.uniform(0, 8, 2)
        case.excluded = shapely.transform(shapely.box(*low, *(low + random.uniform(1, 3.5, 2))), case.placed)
    if random.random() < 0.2:
        case.options["cost_factor"] = 0.3
    if random.random() < 0.25:
        case.existing = case.placed(_points(random, random.integers(1, 3), layout))


def _choose_count(case, random):
    priced = case.zones is not None or case.candidates is not None or "outside_cost" in case.options
    most = 6 if case.candidates is None else len(case.candidates)
    least = int(random.integers(1, min(most, len(case.customers) + 1) + 1))  # often more than are of any use
    choices = [least, least, f"{least}..{least + 2}", "auto" if priced else least]
    case.options["facilities"] = choices[random.integers(4)]


def _choose_limits(case, random, typical):
    if random.random() < 0.4 and (edge := least_radius(case)) > 0:
        # Free siting cannot settle the very edge on the ground or a grid: see "The radius" in docs/model.md.
        room = 3e-4 if case.candidates is None and (case.width or "metric" in case.options) else 0
        nearly = [1 + (room if case.width else 0), 1 - 1e-6 - room, 1 + 1e-6 + room]
        case.options["max_distance"] = edge * random.choice([*nearly, 1.001, 1.05, 1.5, 0.8])
    if random.random() < 0.25:
        case.options["unserved_cost"] = typical / case.weights.mean() * 10 ** random.uniform(-0.5, 2)
    if random.random() < 0.25:
        least = 3 if case.options["facilities"] == "auto" else int(str(case.options["facilities"])[0])
        case.options["capacity"] = case.weights.sum() / least * random.choice([1, 1.05, 1.3, 2])
        case.options["single_source"] = bool(random.random() < 0.4)
