"""Prices every contender's plan and checks its constraints. It shares no code with zfl_geo."""

import numpy as np
import shapely
from pyproj import Geod, Transformer
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial import KDTree

from benchmarks.instance import WGS84, Instance

ROUNDING = 1e-9  # of the data's extent: a site this near a zone is in it
RADIUS_ALLOWANCE = 1e-9  # rounding


class BrokenPlan(Exception):
    """The plan breaks a constraint."""


def price(instance: Instance, sites: np.ndarray, assignment: np.ndarray | None = None) -> float:
    """The total cost of building `sites` and serving the customers as cheaply as the constraints allow.

    The best single-source allocation is too hard to find again, so there the plan's own `assignment` is
    checked and priced. It numbers the existing facilities first.
    """
    options = instance.options
    if options.facilities not in (None, len(sites)):
        raise BrokenPlan(f"it builds {len(sites)} facilities, not {options.facilities}")
    fixed = fixed_costs(instance, sites).sum()
    facilities = sites if instance.existing is None else np.vstack([instance.existing, sites])
    if options.capacity is None:
        haulage = _haul(instance, _nearest_lengths(instance, facilities))
    elif options.single_source:
        haulage = _haul_as_assigned(instance, facilities, assignment)
    else:
        haulage = _haul_split(instance, facilities)
    return float(fixed + options.rate * haulage)


def fixed_costs(instance: Instance, sites: np.ndarray) -> np.ndarray:
    """What each site costs. Zones are taken not to overlap; on a border the cheaper applies."""
    near = ROUNDING * np.ptp(instance.customers, axis=0).max()
    points = shapely.points(sites)
    if instance.excluded is not None:
        banned = shapely.buffer(shapely.union_all(instance.excluded), -near)
        if shapely.intersects(banned, points).any():
            raise BrokenPlan("a facility stands on excluded land")
    if instance.candidates is not None:
        plots, plot_costs = shapely.points(instance.candidates), instance.candidate_costs
    else:
        plots, plot_costs = instance.zones, instance.zone_costs
    if plot_costs is None:
        return np.zeros(len(sites))
    site, plot = shapely.STRtree(plots).query(points, "dwithin", near)
    if instance.candidates is not None and len(set(plot)) < len(plot):
        raise BrokenPlan("a candidate is used twice")
    costs = np.full(len(sites), np.inf)
    np.fmin.at(costs, site, plot_costs[plot])
    if np.isinf(costs).any():
        raise BrokenPlan("a facility stands on closed land")
    return costs


def distances(instance: Instance, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Pair by pair: geodesic kilometres for lon/lat data, else the plane's own units."""
    if not instance.geographic:
        return np.linalg.norm(ends - starts, _norm_order(instance), axis=1)
    if instance.options.metric != "euclidean":
        raise ValueError("The evaluator has no Manhattan distance on the globe.")
    return Geod(ellps="WGS84").inv(*starts.T, *ends.T)[2] / 1000


def _norm_order(instance: Instance) -> int:
    return 1 if instance.options.metric == "manhattan" else 2


def _nearest_lengths(instance: Instance, facilities: np.ndarray) -> np.ndarray:
    starts, ends = instance.customers, facilities
    if instance.geographic:
        starts, ends = _in_space(starts), _in_space(ends)
    # Chords through the Earth can rank two nearly equal trips wrongly, so both are measured.
    ranks = [1, min(2, len(facilities))]
    nearest = KDTree(ends).query(starts, ranks, p=_norm_order(instance))[1]
    return np.minimum(*(distances(instance, instance.customers, facilities[rank]) for rank in nearest.T))


def _in_space(points: np.ndarray) -> np.ndarray:
    geocentric = Transformer.from_crs(WGS84, "EPSG:4978", always_xy=True)
    return np.column_stack(geocentric.transform(points[:, 0], points[:, 1], np.zeros(len(points))))


def _reach(instance: Instance) -> float:
    radius = instance.options.max_distance
    return np.inf if radius is None else radius * (1 + RADIUS_ALLOWANCE)


def _haul(instance: Instance, lengths: np.ndarray) -> float:
    if lengths.max() > _reach(instance):
        raise BrokenPlan(f"a customer is {lengths.max():g} from its facility, beyond the radius")
    return float(instance.weights @ lengths)


def _haul_as_assigned(instance: Instance, facilities: np.ndarray, assignment: np.ndarray | None) -> float:
    if assignment is None or len(assignment) != len(instance.customers) or (assignment < 0).any():
        raise BrokenPlan("it does not give each customer one facility")
    fullest = np.bincount(assignment, instance.weights).max()
    if fullest * (1 - ROUNDING) > instance.options.capacity:
        raise BrokenPlan(f"a facility serves {fullest:g}, beyond its capacity")
    return _haul(instance, distances(instance, instance.customers, facilities[assignment]))


def _haul_split(instance: Instance, facilities: np.ndarray) -> float:
    """The transportation problem, with a flow for each customer and facility."""
    size, count = len(instance.customers), len(facilities)
    lengths = distances(instance, instance.customers.repeat(count, axis=0), np.tile(facilities, (size, 1)))
    flows = linprog(
        lengths,
        A_ub=sparse.kron(np.ones((1, size)), sparse.eye(count)),
        b_ub=np.full(count, instance.options.capacity),
        A_eq=sparse.kron(sparse.eye(size), np.ones((1, count))),
        b_eq=instance.weights,
        bounds=[(0, None if length <= _reach(instance) else 0) for length in lengths],
    )
    if not flows.success:
        raise BrokenPlan("no allocation fits the capacities")
    return float(flows.fun)
