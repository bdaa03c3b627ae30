"""Savings, runner-ups, leeway and the land-blind plan, against totals that this file adds up itself."""

import pickle
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.optimize import linprog

import zfl_geo
from tests.study import streets
from tests.study.making import WGS84, geodesic_km, layer, run, xy
from tests.study.travel.roads.enumeration import Town
from zfl_geo.solver.what_if import land_blind
from zfl_geo.study.results import what_if

LEEWAY = 0.03
SIDE = 4  # zones across


@dataclass
class Case:
    """Customers and a grid of zones, and the total of any set of facilities."""

    kind: str
    seed: int
    options: dict = field(default_factory=dict)
    size_of_market: int = 40

    def __post_init__(self):
        random = self.random = np.random.default_rng(self.seed)
        frames = {"town": (8, 50, 0.3, 0.2), "world": (-170, -60, 340, 130)}
        self.crs = WGS84 if self.kind in frames else None
        frame = np.array(frames.get(self.kind, (0, 0, 100, 100)), dtype=float)
        self.corner, self.size = frame[:2], frame[2:]
        self.customers = self.scattered(self.size_of_market)
        self.weights = random.integers(1, 9, self.size_of_market).astype(float)
        steps = self.corner + self.size * np.indices((SIDE, SIDE)).reshape(2, -1).T / SIDE
        self.zones = shapely.box(*steps.T, *(steps + self.size / SIDE).T)
        self.reach = float(self.lengths(self.corner[None] + self.size / 2).mean())
        self.costs = random.uniform(3, 15, SIDE**2) * self.reach
        for name in ("max_distance", "unserved_cost"):
            if name in self.options:
                self.options = self.options | {name: self.options[name] * self.reach}
        options = {"facilities": 3, "leeway": LEEWAY, "gap": 0.01} | self.options
        self.existing = self.scattered(options.pop("existing", 0))
        self.candidates = self.scattered(options.pop("candidates", 0))
        self.result = run(
            layer(self.customers, self.crs, weight=self.weights),
            layer(self.zones, self.crs, cost=self.costs),
            existing=layer(self.existing, self.crs) if len(self.existing) else None,
            candidates=layer(self.candidates, self.crs) if len(self.candidates) else None,
            **options,
        )
        self.sites, self.fixed = xy(self.result.facilities), self.result.facilities.columns["fixed_cost"]
        self.new = np.flatnonzero(~self.result.facilities.columns["existing"])
        self.total = self.fixed.sum() + self.serving(self.sites)

    def scattered(self, count):
        return self.corner + self.size * self.random.random((count, 2))

    def lengths(self, sites):
        if self.crs:
            pairs = sites.repeat(len(self.customers), axis=0), np.tile(self.customers, (len(sites), 1))
            return geodesic_km(*pairs).reshape(len(sites), -1)
        order = 1 if self.options.get("metric") == "manhattan" else 2
        return np.linalg.norm(sites[:, None] - self.customers, order, axis=2)

    def unit_costs(self, sites):
        lengths = self.lengths(sites)
        return np.where(lengths <= self.options.get("max_distance", np.inf) * (1 + 1e-9), lengths, np.inf)

    def serving(self, sites):
        unserved = self.options.get("unserved_cost", np.inf)
        if "capacity" not in self.options:
            return self.weights @ self.unit_costs(sites).min(axis=0, initial=unserved)
        count, people = len(sites), len(self.weights)
        answer = linprog(
            self.lengths(sites).ravel(),
            np.kron(np.eye(count), np.ones(people)),
            np.full(count, self.options["capacity"]),
            np.tile(np.eye(people), count),
            self.weights,
        )
        return answer.fun if answer.success else np.inf

    def zone_of(self, points):
        return shapely.intersects_xy(self.zones[:, None], *points.T).argmax(axis=0)

    def extras(self, facility, points):
        """Of moving it to each of these points."""
        others, land = np.delete(self.sites, facility, axis=0), self.costs[self.zone_of(points)]
        if "capacity" in self.options:
            serving = np.array([self.serving(np.vstack([others, point])) for point in points])
        else:
            without = self.unit_costs(others).min(axis=0, initial=self.options.get("unserved_cost", np.inf))
            serving = np.minimum(self.unit_costs(points), without) @ self.weights
        return self.fixed.sum() - self.fixed[facility] + land + serving - self.total


FREE = {
    "plane": ("plane", {}),
    "one facility": ("plane", {"facilities": 1}),
    "free count": ("plane", {"facilities": "auto", "existing": 1}),
    "street grid": ("plane", {"metric": "manhattan"}),
    "radius": ("plane", {"max_distance": 1.1, "facilities": 4}),
    "unserved": ("town", {"max_distance": 0.7, "unserved_cost": 1.5}),
    "town": ("town", {"existing": 2, "facilities": 2}),
    "world": ("world", {}),
}
OTHERS = {
    "candidates": ("town", {"candidates": 12}),
    "capacity": ("plane", {"capacity": 70, "facilities": 4}),
}


@pytest.fixture(scope="module")
def cases():
    made = {}

    def case(name):
        kind, options = (FREE | OTHERS)[name]
        return made.get(name) or made.setdefault(name, Case(kind, len(name), options))

    return case


def runner_ups(result, facility):
    table = result.layer("alternatives")
    own = table.columns["fac_id"] == facility + 1
    return xy(table)[own], {name: column[own] for name, column in table.columns.items()}


def leeway_of(result, facility):
    table = result.layer("leeway")
    return shapely.union_all(table.geometry[table.columns["fac_id"] == facility + 1])


def points_in(shape, random, count):
    """Spread over every part, however small."""
    boxes = shapely.bounds(shapely.get_parts(shape))[
        random.integers(0, shapely.get_num_geometries(shape), count)
    ]
    points = random.uniform(boxes[:, :2], boxes[:, 2:])
    return points[shapely.contains_xy(shape, *points.T)]


@pytest.mark.parametrize("name", FREE | OTHERS)
def test_savings(cases, name):
    case = cases(name)
    without = [
        case.serving(np.delete(case.sites, row, axis=0)) if len(case.sites) > 1 else np.inf
        for row in range(len(case.sites))
    ]
    expected = without + case.fixed.sum() - case.fixed - case.total
    found = case.result.layer("facilities").columns["saving"]
    assert np.nan_to_num(found, nan=np.inf) == pytest.approx(expected, abs=1e-7 * case.total)


@pytest.mark.parametrize("name", FREE | OTHERS)
def test_each_runner_up_costs_what_is_said_and_stands_in_its_zone(cases, name):
    case, count = cases(name), 0
    for facility in case.new:
        points, fields = runner_ups(case.result, facility)
        count += len(points)
        assert fields["rank"].tolist() == [1, 2, 3][: len(points)]
        assert (np.diff(fields["extra_cost"]) >= 0).all()
        assert fields["extra_cost"] == pytest.approx(case.extras(facility, points), abs=1e-6 * case.total)
        assert shapely.contains_xy(case.zones[fields["zone_id"].astype(int) - 1], *points.T).all()
        key = "site_id" if name == "candidates" else "zone_id"
        assert len({*fields[key], case.result.facilities.columns[key][facility]}) == len(points) + 1
    assert count == 3 * len(case.new) or (name == "radius" and count)


@pytest.mark.parametrize("name", FREE)
def test_no_zone_beats_its_place_among_the_runner_ups(cases, name):
    case = cases(name)
    lines = np.linspace(1e-6, 1 - 1e-6, 13)
    within = np.stack(np.meshgrid(lines, lines), axis=-1).reshape(-1, 2) * case.size / SIDE
    trials = (shapely.bounds(case.zones)[:, None, :2] + within).reshape(-1, 2)
    for facility in case.new:
        best = case.extras(facility, trials).reshape(len(case.zones), -1).min(axis=1)
        points, fields = runner_ups(case.result, facility)
        spots, least = (
            shapely.points([case.sites[facility], *points]),
            0.005 * np.ptp(case.customers, axis=0).max(),
        )
        if name == "plane":
            assert (shapely.distance(spots[:, None], spots) + np.eye(len(spots)) * least >= least).all()
        # A zone that comes as near as that to one of them may be passed over.
        is_apart = shapely.distance(case.zones[:, None], spots).min(axis=1) > 2 * least
        is_apart[fields["zone_id"].astype(int) - 1] = True
        best, found = (
            np.append(each, [np.inf] * 3)[:3] for each in (np.sort(best[is_apart]), fields["extra_cost"])
        )
        assert (found <= best + (2e-4 if name == "world" else 1e-5) * case.total).all()


@pytest.mark.parametrize("name", FREE)
def test_the_leeway_holds_what_is_within_it_and_nothing_else(cases, name):
    case, allowance, tried = cases(name), LEEWAY * cases(name).total, 0
    for facility in case.new:
        leeway = leeway_of(case.result, facility)
        inside = points_in(leeway, case.random, 600)
        tried += len(inside)
        assert (case.extras(facility, inside) <= allowance).all()
        anywhere = case.scattered(2000)
        good = anywhere[case.extras(facility, anywhere) < 0.8 * allowance]
        is_stepped = "max_distance" in case.options
        assert (~shapely.intersects_xy(leeway, *good.T)).sum() <= (0.2 * len(good) + 1) * is_stepped
    assert tried > 100


@pytest.mark.parametrize("name", ["plane", "radius", "world"])
def test_the_shortcut_for_large_studies_finds_the_same_runner_ups(cases, name, monkeypatch):
    usual = cases(name).result.what_if
    expected = usual.alternatives().columns["extra_cost"]
    monkeypatch.setattr("zfl_geo.solver.spaces.surface.box_search.FEWEST_SHORTLISTED", 0)
    found = replace(usual).alternatives().columns["extra_cost"]
    assert found == pytest.approx(expected, abs=2e-5 * cases(name).total)


def test_among_merged_customers_the_figures_still_hold(monkeypatch):
    monkeypatch.setattr("zfl_geo.solver.what_if.moves.FEWEST_CLUSTERS", 0)
    case = Case("plane", 1, {"facilities": 2}, size_of_market=3000)
    assert type(case.result.what_if._moves).__name__ == "AggregatedMoves"
    for facility in case.new:
        points, fields = runner_ups(case.result, facility)
        assert fields["extra_cost"] == pytest.approx(case.extras(facility, points), abs=1e-6 * case.total)
        inside = points_in(leeway_of(case.result, facility), case.random, 300)
        assert 0.8 < case.extras(facility, inside).max() / (LEEWAY * case.total) <= 1


def test_under_capacities_the_leeway_is_certain(cases):
    case = cases("capacity")
    for facility in case.new:
        inside = points_in(leeway_of(case.result, facility), case.random, 20)
        assert len(inside) and (case.extras(facility, inside) <= LEEWAY * case.total).all()
    assert "other sites may do as well" in str(zfl_geo.Plan(case.result))


def test_the_best_unused_candidates(cases):
    case = cases("candidates")
    used = case.result.facilities.columns["site_id"].astype(int) - 1
    for facility in case.new:
        extras = case.extras(facility, case.candidates)
        extras[np.delete(used, facility)] = np.inf
        marked = shapely.contains_xy(leeway_of(case.result, facility), *case.candidates.T)
        assert marked.tolist() == (extras <= LEEWAY * case.total).tolist()
        extras[used] = np.inf
        assert (
            runner_ups(case.result, facility)[1]["site_id"].tolist() == (np.argsort(extras)[:3] + 1).tolist()
        )


@pytest.mark.parametrize("most_customers", [1000, 0], ids=["priced", "sampled"])
def test_the_land_blind_plan_is_the_best_for_transport_and_pays_for_its_land(
    most_customers, cases, monkeypatch
):
    monkeypatch.setattr(land_blind, "MOST_CUSTOMERS", most_customers)
    case = cases("candidates")
    blind = min((case.candidates[list(three)] for three in combinations(range(12), 3)), key=case.serving)
    expected = case.serving(blind) + case.costs[case.zone_of(blind)].sum()
    assert replace(case.result.what_if).land_blind.total == pytest.approx(expected)


@pytest.mark.parametrize("costs", [[10, 700], [700, 10], [699, 700]])
@pytest.mark.parametrize("crs", [None, streets.CRS])
@pytest.mark.parametrize("travel", ["straight", "roads", "roads within a radius"])
def test_a_land_blind_site_on_a_border_pays_for_the_cheaper_side(travel, crs, costs):
    sides = layer([shapely.box(40, 0, 300, 3000), shapely.box(-300, 0, 40, 3000)], crs, cost=costs)
    customers = layer([(40, 200), (40, 900), (40, 2600)], crs, weight=[1, 4, 1])
    options = {} if travel == "straight" else {"roads": streets.roads([[(40, 0), (40, 3000)]], crs)}
    radius = 1500 if "radius" in travel else None  # which moves the site 200 up the street
    blind = run(customers, sides, unit="m", max_distance=radius, **options).what_if.land_blind
    assert blind.fixed == min(costs)
    assert blind.transport == pytest.approx(3200 if radius else 2400, rel=1e-4)


def test_a_land_blind_site_on_a_border_pays_for_the_side_that_has_the_room():
    sides = layer([shapely.box(0, 0, 9, 9), shapely.box(0, -9, 9, 0)], cost=[1, 50], limit=[2, 10])
    result = run(layer([(2, 0), (5, 0), (6, 0)], weight=[1, 4, 1]), sides, capacity_field="limit")
    assert result.what_if.land_blind.total == pytest.approx(54)


@pytest.mark.parametrize("leeway", [0.01, 0.001, 0.0002])
@pytest.mark.parametrize(
    "places",
    [
        [(-118, 34), (13, 52), (121, 31)],
        [(-58, -35), (151, -34), (28, -26), (-3, 40), (104, 1), (-123, 49)],
        [(8.0, 50.0), (9.2, 50.1), (8.5, 51.0)],
    ],
    ids=["a hemisphere", "the globe", "a county"],
)
def test_the_very_edge_of_a_leeway_qualifies_by_geodesics(places, leeway):
    result = run(layer(places, WGS84), leeway=leeway)
    edge = shapely.get_coordinates(leeway_of(result, 0))
    extras = sum(geodesic_km(edge, place) for place in places) - result.total_cost
    assert 0.5 < extras.max() / (leeway * result.total_cost) <= 1


@pytest.mark.parametrize("direction", ["outbound", "round-trip"])
@pytest.mark.parametrize("radius", [None, 1.2])
@pytest.mark.parametrize("seed", range(3))
def test_the_leeway_along_long_streets_is_all_that_qualifies(seed, radius, direction):
    """Along each street customers change their routes, their facilities, and whether they are in reach."""
    random = np.random.default_rng(seed)
    lines = shapely.linestrings([*streets.BLOCK, [(400, 0), (1500, 300)], [(1500, 300), (400, 300)]])
    oneway = [seed % 2, 0, 0, 0, seed // 2, 0]
    town, weights = Town(lines, oneway, np.ones(6), 1, direction), random.integers(1, 5, 5)
    customers = shapely.line_interpolate_point(
        lines[random.permutation(6)[:5]], random.uniform(0.1, 0.9, 5), normalized=True
    )
    spots = shapely.line_interpolate_point(lines[:, None], np.linspace(0.09, 0.91, 25), normalized=True)
    spots = np.append(customers, spots)
    lengths = town.trips(spots, customers)
    radius = radius and radius * np.minimum(lengths[:5, None], lengths[:5]).max(axis=2).min()
    options = {"unit": "m", "facilities": 2, "direction": direction, "max_distance": radius, "leeway": 0.4}
    result = run(
        streets.points(customers, weight=weights), roads=streets.roads(lines, oneway=oneway), **options
    )
    own, lengths = (
        np.where(trips <= (radius or np.inf) + 0.01, trips, np.inf)
        for trips in (town.trips(result.facilities.geometry, customers, 0.001), lengths)
    )
    for facility in (0, 1):
        shares = (np.minimum(lengths, own[1 - facility]) @ weights / result.total_cost - 1) / 0.4
        leeway = leeway_of(result, facility)
        assert (shares < 0.95).any() and shapely.dwithin(leeway, spots[shares < 0.95], 0.1).all()
        by_a_marker = shapely.distance(spots, shapely.multipoints(customers)) < 16
        assert (shares[shapely.contains(leeway, spots) & ~by_a_marker] <= 1).all()


@pytest.mark.parametrize(("vertices", "depth"), [(150, 0.05), (1500, 0.5)])
def test_a_leeway_with_too_many_streets_is_drawn_as_cells_in_which_all_qualify(vertices, depth, monkeypatch):
    monkeypatch.setattr(what_if, "MOST_LEEWAY_VERTICES", vertices)
    steps = range(0, 3001, 100)
    lines = [[(a, b), (a + 100, b)] for a in steps[:-1] for b in steps]
    lines = shapely.linestrings(lines + [[(y, x) for x, y in line] for line in lines])
    customers = np.random.default_rng(0).integers(0, 31, (40, 2)) * 100.0
    result = run(streets.points(customers), roads=streets.roads(lines), unit="m", facilities=1, leeway=0.3)
    spots = shapely.line_interpolate_point(lines[:, None], [0.0, 0.5, 1.0], normalized=True).ravel()
    ends = shapely.get_coordinates(lines).reshape(-1, 2, 1, 2)
    first, last = np.abs(ends - customers).sum(axis=3).swapaxes(0, 1)
    totals = np.column_stack([each.sum(axis=1) for each in (first, np.minimum(first, last) + 50, last)])
    shares, leeway = (totals.ravel() / result.total_cost - 1) / 0.3, leeway_of(result, 0)
    inside = shapely.contains(leeway, spots)
    assert shapely.get_num_coordinates(leeway) <= vertices and leeway.area > 0.8 * leeway.convex_hull.area
    assert (shares[inside] <= 1.001).all() and inside[shares < depth].all()


def test_land_of_one_price_has_no_land_blind_plan():
    result = run(
        layer([(0, 0), (4, 0)]), layer([shapely.box(-1, -1, 2, 1), shapely.box(2, -1, 5, 1)], cost=[3, 3])
    )
    assert result.what_if.land_blind is None


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "coverage", "max_distance": 0.6},
        {"objective": "fewest", "max_distance": 1.2, "facilities": "auto"},
        {"objective": "minimax"},
    ],
    ids=lambda options: options["objective"],
)
def test_a_move_keeps_what_the_objective_achieves(options):
    case = Case("plane", 3, options)
    trips = case.lengths(case.sites).min(axis=0)
    radius = case.options.get("max_distance", trips.max()) * (1 + 1e-8)
    tried = 0
    for facility in case.new:
        others = case.lengths(np.delete(case.sites, facility, axis=0)).min(axis=0)
        leeway = leeway_of(case.result, facility)
        points = runner_ups(case.result, facility)[0]
        points = points if leeway.is_empty else np.vstack([points, points_in(leeway, case.random, 100)])
        assert (np.minimum(case.lengths(points), others)[:, trips <= radius] <= radius).all()
        tried += len(points)
    assert tried
    assert np.isnan(case.result.what_if.savings).all() and case.result.what_if.land_blind is None


@pytest.mark.parametrize("seed", range(3))
def test_with_a_customer_partly_covered_the_others_are_still_allocated_anew(seed):
    random = np.random.default_rng(seed)
    customers = np.vstack([random.uniform(0, 10, (5, 2)), [(40, 0)]])
    sites = np.vstack([random.uniform(0, 10, (6, 2)), [(40, 1), (40, 4)]])
    options = {"objective": "coverage", "facilities": 3, "capacity": 4, "max_distance": 15}
    result = run(layer(customers, weight=[1] * 5 + [9]), candidates=layer(sites), **options)

    def transport(built):
        lengths = np.linalg.norm(built[:, None] - customers, axis=2)
        rooms, demands = np.kron(np.eye(3), np.ones(6)), np.tile(np.eye(6), 3)
        bounds = [(0, 9 * (length <= 15)) for length in lengths.ravel()]
        return linprog(lengths.ravel(), rooms, [4] * 3, demands, served, bounds).fun

    flows, built = result.allocations.columns, xy(result.facilities)
    served = np.bincount(flows["cust_id"] - 1, flows["demand"], 6)
    assert 0 < served[-1] < 9
    for facility in range(3):
        points, fields = runner_ups(result, facility)
        moved = [transport(np.vstack([np.delete(built, facility, axis=0), point])) for point in points]
        assert fields["extra_cost"] == pytest.approx(np.array(moved) - transport(built))
    assert len(xy(result.layer("alternatives"))) >= 3


@pytest.mark.parametrize(
    ("direction", "radius"), [("outbound", None), ("round-trip", None), ("inbound", 1500)]
)
def test_on_roads(direction, radius):
    random, steps = np.random.default_rng(1), range(0, 1600, 400)
    lines = [[(a, b), (a + 400, b)] for a in steps[:-1] for b in steps]
    lines = shapely.linestrings(lines + [[(y, x) for x, y in line] for line in lines])
    oneway = np.isin(np.arange(len(lines)), [1, 6, 17]).astype(int)
    customers = shapely.line_interpolate_point(
        lines[random.permutation(24)[:12]], random.uniform(40, 360, 12)
    )
    zones = np.array(
        [shapely.box(x, y, x + 500, y + 500) for x in (-150, 350, 850) for y in (-150, 350, 850)]
    )
    costs, town = (
        random.uniform(500, 1500, 9),
        Town(lines, oneway.tolist(), np.ones(len(lines)), 1, direction),
    )
    result = run(
        streets.points(customers),
        layer(zones, streets.CRS, cost=costs),
        roads=streets.roads(
            lines, oneway=oneway, street=[f"Street {number}" for number in range(len(lines))]
        ),
        **{"unit": "m", "facilities": 2, "direction": direction, "max_distance": radius, "leeway": 0.1},
    )

    def trips(points, snap=0.2):
        lengths = town.trips(points, customers, snap)
        return np.where(lengths <= (radius or np.inf) + 0.5, lengths, np.inf)

    fields, own = result.facilities.columns, trips(result.facilities.geometry)
    spots, plots = town.sites_in(zones, customers)
    spot_trips, close = trips(spots, 0), 1e-4 * result.total_cost
    for facility, other in ((0, 1), (1, 0)):
        rest = fields["fixed_cost"][other] - result.total_cost
        assert result.what_if.savings[facility] == pytest.approx(rest + own[other].sum(), abs=close)
        on_street = lines[int(fields["name"][facility].removeprefix("Street "))]
        assert on_street.distance(result.facilities.geometry[facility]) < 0.2

        points, found = runner_ups(result, facility)
        serving = np.minimum(trips(shapely.points(points)), own[other]).sum(axis=1)
        assert found["extra_cost"] == pytest.approx(rest + costs[found["zone_id"] - 1] + serving, abs=close)
        extras = rest + costs[plots] + np.minimum(spot_trips, own[other]).sum(axis=1)
        assert found["extra_cost"][0] <= extras[plots != fields["zone_id"][facility] - 1].min() + close

        leeway, allowance = leeway_of(result, facility), 0.1 * result.total_cost
        # A strip is 15 m deep, so near a junction it also covers the mouth of the other road.
        mid_block = shapely.distance(spots, shapely.multipoints(shapely.get_coordinates(lines))) > 16
        inside = shapely.contains(leeway, spots) & mid_block & shapely.contains(zones[plots], spots)
        assert inside.any() and (extras[inside] <= allowance + close).all()
        assert shapely.dwithin(leeway, spots[mid_block & (extras < 0.5 * allowance)], 0.1).all()


def test_a_matrix_with_no_coordinates():
    trips = pd.DataFrame([[1, 2, 9], [9, 3, 1], [2, 2, 9], [5, 5, 5]], list("ABCD"), ["x", "y", "z"])
    plan = zfl_geo.solve(pd.DataFrame({"id": ["x", "y", "z"]}), matrix=trips, facilities=2)
    assert plan.facilities[["name", "saving"]].to_numpy().tolist() == [["A", 9], ["B", 8]]
    found = plan.alternatives[["fac_id", "name", "extra_cost"]].to_numpy().tolist()
    assert found == [[1, "C", 1], [1, "D", 5], [2, "D", 4], [2, "C", 8]]
    assert len(plan.leeway) == 0


def test_nothing_is_searched_for_until_it_is_wanted_and_a_plan_can_still_be_pickled(boston):
    plan = zfl_geo.solve(**boston, facilities=2)
    assert plan.total_cost > 0 and "_moves" not in vars(plan._result.what_if)
    assert len(plan.alternatives) == 6
    assert len(pickle.loads(pickle.dumps(plan)).leeway) == 2


def test_a_leeway_of_nothing_turns_both_layers_off(boston, tmp_path):
    plan = zfl_geo.solve(**boston, facilities=2, leeway=0)
    assert plan.alternatives is None and plan.leeway is None and plan.to_dict()["alternatives"] == []
    assert len(plan.to_file(tmp_path / "plan.csv")) == 5
