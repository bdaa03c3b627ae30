"""Small studies with every option mixed at random: on a plane, in degrees from a city to a continent, and on
roads.

A case is drawn plain, and then goes through its variations. Each of those has a random stream of its own, so
a new one leaves the others' draws as they were. To add one, write a function of the case and the stream, list
it in `VARIATIONS`, and teach `truth.py` its rule.
"""

import zlib

import numpy as np
import shapely

from tests.mixed.case import SIDE, Case
from tests.mixed.streets import Streets
from tests.mixed.truth import least_radius
from tests.study import streets
from tests.study.making import WGS84

WIDTHS = [None, None, 0.1, 0.5, 5.0, 40.0]  # in degrees; None is a plain plane
ON_ROADS = 0.3  # of the cases


def random_case(seed):
    return _varied(plain_case(seed, _stream(seed, "roads").random() < ON_ROADS), seed)


def sized_case(seed):
    """The same case with sizes, loads or both."""
    return _varied(with_sizes(plain_case(seed, _stream(seed, "roads").random() < ON_ROADS), seed), seed)


def reworked_case(seed):
    """The same case as a working network, with a budget, with a least load, or with several of those."""
    case, random = (sized_case if seed % 6 == 5 else random_case)(seed), _stream(seed, "reworked")
    for vary in random.permutation([closures, closures, budget, least_load])[: random.choice([1, 1, 2, 4])]:
        vary(case, random)
    return case


def chained_case(seed):
    """Any of those, with sources, handling or both."""
    case = [random_case, random_case, random_case, sized_case, reworked_case][seed % 5](seed)
    random = _stream(seed, "chained")
    for vary in [[sources], [sources], [sources, handling], [sources, handling], [handling]][
        random.integers(5)
    ]:
        vary(case, random)
    return case


def _stream(seed, name):
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def _varied(case, seed):
    for vary, chance in VARIATIONS.items():
        if (random := _stream(seed, vary.__name__)).random() < chance:
            vary(case, random)
    return case


def plain_case(seed, on_roads=False):
    random = np.random.default_rng(seed)
    width = WIDTHS[random.integers(len(WIDTHS))]
    longitude = 180 - (width or 0) / 2 if random.random() < 0.15 else random.uniform(-180, 130)
    corner = np.array([longitude, random.uniform(-80, 80 - (width or 0))])
    case = Case(None, np.zeros(2), SIDE) if width is None else Case(WGS84, corner, width)
    if on_roads:
        case = _town(random)
    count, layout = (
        random.choice([random.integers(2, 10), random.integers(10, 33)], p=[0.7, 0.3]),
        random.choice(["scattered", "duplicates", "lattice", "line"]),
    )
    case.customers = _places(case, random, count, layout)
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


def with_sizes(case, seed):
    random = np.random.default_rng([seed, 1])
    options, count = case.options, len(case.weights)
    has_sizes = random.random() < 0.85
    if not has_sizes or random.random() < 0.4:
        case.loads = random.choice([random.integers(0, 6, count), 10 ** random.uniform(-1, 1, count)])
        case.loads[-1] += 1
        options["load"] = "load"
    share = _even_load(case)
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


def large_customer(case, random):
    """One customer fills several facilities, and there may be as many more."""
    options, more = case.options, int(random.integers(1, 5))
    if "size" not in options:
        options.setdefault("capacity", _even_load(case) * random.choice([1, 1.3, 2]))
    largest = max(size[0] for size in options["size"]) if "size" in options else options["capacity"]
    amounts = case.carried
    amounts[random.integers(len(amounts))] += largest * (more - random.choice([0, 0.1, 0.6]))
    setattr(case, "weights" if case.loads is None else "loads", amounts)
    options["single_source"] = False
    if options["facilities"] != "auto":
        options["facilities"] = "..".join(str(count + more) for count in sorted(set(case.counts)))


def zone_capacities(case, random):
    """Often only the dear zones have room."""
    if case.zones is not None:
        limits = _even_load(case) * random.choice([0.1, 0.4, 0.7, 1, 1.3, 4], len(case.zones))
        by_cost = np.sort(limits)[np.argsort(np.argsort(case.zone_costs))]
        case.zone_limits = by_cost if random.random() < 0.5 else limits
        case.options["capacity_field"] = "limit"


def closures(case, random):
    options, count = case.options, int(random.integers(1, 6))
    case.existing = _places(case, random, count, random.choice(["scattered", "lattice"]))
    case.running_costs = case.typical_cost * random.choice([0, 0.3, 1, 3]) * random.uniform(0.2, 2, count)
    case.closing_costs = case.typical_cost * random.choice([0, 0.3, 2]) * random.uniform(-1, 2, count)
    case.owned = np.append(random.random(count - 1) < 0.2, False) * 1
    closable = int(random.integers(1, count - case.owned.sum() + 1))
    options |= {
        "running_cost": "running",
        "closing_cost": "closing",
        "keep": "owned=1" if case.owned.any() else None,
    }
    options["close"] = ["auto", f"0..{closable}", closable, f"1..{closable + 1}"][random.integers(4)]
    if options.pop("total", None) and not case.offers(case.trial_sites())[0].any():
        options["facilities"] = 1  # Drawn twice, it would otherwise leave free facilities with no limit.
    if (kind := random.random()) < 0.35:
        options |= {
            "facilities": "auto",
            "total": [count, count + 1, f"{count - 1}..{count + 1}"][random.integers(3)],
        }
    elif kind < 0.5:
        options["facilities"] = 0


def budget(case, random):
    costs = case.offers(case.trial_sites())[0].ravel()
    if costs.any():
        count = case.counts[0] or random.integers(1, 4)
        case.options["budget"] = random.choice(costs[costs > 0], count).sum() * random.choice(
            [1, 1, 0.7, 1.2]
        )


def least_load(case, random):
    count = case.counts[0] + len(case.existing_terms[0]) or 3
    case.options["min_load"] = case.carried.sum() / count * random.choice([0.3, 0.6, 0.9, 1])
    case.options.setdefault("single_source", bool(random.random() < 0.25))


def sources(case, random):
    options, count = case.options, int(random.integers(1, 5))
    case.sources = _places(case, random, count, random.choice(["scattered", "lattice"]))
    options["inbound_rate"] = options["rate"] * random.choice([0, 0.1, 0.3, 0.6, 1, 3])
    if random.random() < 0.5:
        case.prices, options["source_cost"] = _unit_costs(case, random, count), "price"
    if random.random() < 0.4:
        shares = random.dirichlet(np.ones(count)) * random.choice([1, 1.1, 2, 0.8], p=[0.2, 0.4, 0.3, 0.1])
        case.outputs, options["source_capacity"] = case.weights.sum() * shares, "output"
        options.setdefault("single_source", bool(random.random() < 0.2))


def handling(case, random):
    places = {"zones": case.zones, "existing": case.existing, "candidates": case.candidates}
    if (case.zones is None and case.candidates is None) or random.random() < 0.15:
        case.options["handling"] = float(_unit_costs(case, random, 1)[0])
        return
    case.handling = {
        role: _unit_costs(case, random, len(each)) for role, each in places.items() if each is not None
    }
    case.options["handling"] = "labour"


def _unit_costs(case, random, count):
    return case.typical_cost / case.weights.mean() * random.choice([0.1, 0.5, 3]) * random.random(count)


VARIATIONS = {large_customer: 0.15, zone_capacities: 0.3}  # each with its chance


def _even_load(case):
    return case.carried.sum() / (case.counts[0] or 3)


def _town(random):
    """Its streets run along the borders of the zones' tiles, and some into the middle of a tile."""
    crs = random.choice([None, streets.CRS])
    case = Case(crs, np.zeros(2), 100 * SIDE, options={"unit": "m"} if crs else {})
    case.options["direction"] = str(random.choice(["outbound", "inbound", "round-trip"]))
    east = np.array([[(x, y), (x + 4, y)] for x in (0, 4, 8) for y in (0, 4, 8, 12)], float)
    inward = np.array([[(x, y), (x + 1.7, y + 2.4)] for x in (0, 4, 8) for y in (0, 4, 8)])
    while case.streets is None or not case.streets.is_connected:
        borders = random.permutation(np.vstack([east, east[:, :, ::-1]]))[: random.choice([1, 3, 12, 18, 24])]
        ends = np.vstack([borders, inward[random.random(9) < 0.1]])
        ends = np.where(random.random((len(ends), 1, 1)) < 0.5, ends, ends[:, ::-1])
        oneway = random.random(len(ends)) < random.choice([0, 0.25])
        case.streets = Streets(case.placed(ends), oneway, case.options["direction"])
    return case


def _places(case, random, count, layout):
    points = _points(random, count, layout)
    if case.streets is None:
        return case.placed(points)
    points = case.placed(points + np.array([0.03, 0.07]))  # so that none is as near to two streets
    if random.random() < 0.3:
        feet = shapely.shortest_line(shapely.multilinestrings(case.streets.lines), shapely.points(points))
        points = shapely.get_coordinates(feet)[::2]
    return points


def _points(random, count, layout):
    if layout == "lattice":
        return random.integers(0, 5, (count, 2)) * 3.0
    points = random.uniform(0, SIDE, (count, 2))
    if layout == "line":
        points[:, 1] = points[0, 1]
    return points[random.integers(0, count // 2 + 1, count) % count] if layout == "duplicates" else points


def _choose_travel(case, random):
    case.options["rate"] = 10.0 ** random.integers(-3, 3)
    if case.streets:
        return
    if not case.is_in_degrees and random.random() < 0.5:
        case.options["metric"] = "manhattan"
    if random.random() < 0.15:
        case.options["detour"] = 1.3
    if case.is_in_degrees and random.random() < 0.15:
        case.options |= {"unit": "min", "speed": 45}


def _choose_land(case, random, layout, typical):
    if random.random() < (0.1 if case.streets else 0.35):
        count = random.integers(3, 10)
        case.candidates = _places(case, random, count, layout)
        case.candidate_costs = typical * random.choice([0.1, 0.1, 0.5, 1, 2, 4], count)
        case.options["candidate_cost"] = "price"
    elif random.random() < (0.9 if case.streets else 0.7):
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
        case.existing = _places(case, random, random.integers(1, 3), layout)
    if case.streets and case.zones is not None and random.random() < 0.6:
        # Round a corner that juts into the land a setback is only roughly drawn, so there is none.
        case.options["setback"], case.excluded = random.choice([5.0, 30, 100]), None
        case.options.pop("outside_cost", None)


def _choose_count(case, random):
    priced = case.zones is not None or case.candidates is not None or "outside_cost" in case.options
    most = 6 if case.candidates is None else len(case.candidates)
    least = int(random.integers(1, min(most, len(case.customers) + 1) + 1))  # often more than are of any use
    choices = [least, least, f"{least}..{least + 2}", "auto" if priced else least]
    case.options["facilities"] = choices[random.integers(4)]


def _choose_limits(case, random, typical):
    if random.random() < 0.4 and (edge := least_radius(case)) > 0:
        # Free siting cannot settle the very edge on the ground or a grid: see "The radius" in docs/model.md.
        room = 3e-4 if case.candidates is None and (case.is_in_degrees or "metric" in case.options) else 0
        nearly = [1 + (room if case.is_in_degrees else 0), 1 - 1e-6 - room, 1 + 1e-6 + room]
        case.options["max_distance"] = edge * random.choice([*nearly, 1.001, 1.05, 1.5, 0.8])
    if random.random() < 0.25:
        case.options["unserved_cost"] = typical / case.weights.mean() * 10 ** random.uniform(-0.5, 2)
    if random.random() < 0.25:
        case.options["capacity"] = _even_load(case) * random.choice([1, 1.05, 1.3, 2])
        case.options["single_source"] = bool(random.random() < 0.4)
