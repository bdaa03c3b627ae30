"""A plan against today's network: which sites close, and what that means for the customers."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Column, Floats, Ints
from zfl_geo.solver import Solution
from zfl_geo.study.results.facilities.naming import name_places
from zfl_geo.study.results.facilities.positions import position_facilities
from zfl_geo.study.results.layers.plan_tables import Flows, measure_flows, zone_ids
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions

ROUNDING = 1e-9  # of a trip or a share


@dataclass(frozen=True)
class Change:
    """Trips are compared for the demand that is served both today and in the plan."""

    kept: int
    closed: int
    opened: int
    moved_demand: float  # goes to another facility
    better_off_demand: float  # has a shorter trip
    worse_off_demand: float  # has a longer one
    worse_off_customers: int
    mean_extra: float  # of those longer trips, in the study's unit
    max_extra: float
    lost_demand: float  # is served today, and not in the plan


class Comparison(NamedTuple):
    change: Change
    closed: Table
    customer_columns: dict[str, Column]


def compare_with_today(study: Study, solution: Solution, flows: Flows, today: Solution | None) -> Comparison:
    """Where today's sites have no plan within the limits, each customer is taken to use its nearest."""
    today = today or _by_nearest(study, solution)
    positions, demand = position_facilities(study, today), study.customers.demand
    before = served_today = measure_flows(study, today, positions)
    if study.options.decay is not None:
        (today, before), (solution, flows) = _first_choices(today, before), _first_choices(solution, flows)
    sites = np.append(
        solution.kept, len(today.kept) + np.arange(len(solution.facilities) - len(solution.kept))
    )
    width = len(today.kept) + len(solution.facilities)
    old, new = _shares(today, today.kept, width), _shares(solution, sites, width)
    was_served, is_served = 1 - before.unserved, 1 - flows.unserved
    both = np.minimum(was_served, is_served)
    moved = both - np.asarray(old.minimum(new).sum(axis=1)).ravel()
    was, now = _mean_trips(today, before), _mean_trips(solution, flows)
    extras = np.where(
        np.abs(now - was) > ROUNDING * now, now - was, np.where(np.isfinite(now - was), 0.0, np.nan)
    )
    worse, closed = (extras > 0) & (demand > 0), np.setdiff1d(today.kept, solution.kept)
    worse_off = math.fsum((demand * both)[worse])
    change = Change(
        kept=len(solution.kept),
        closed=len(closed),
        opened=len(sites) - len(solution.kept),
        moved_demand=math.fsum((demand * moved)[moved > ROUNDING]),
        better_off_demand=math.fsum((demand * both)[extras < 0]),
        worse_off_demand=worse_off,
        worse_off_customers=int(worse.sum()),
        mean_extra=math.fsum((demand * both * extras)[worse]) / (worse_off or 1.0),
        max_extra=float(extras[worse].max(initial=0.0)),
        lost_demand=math.fsum((demand * (was_served - both))[was_served - both > ROUNDING]),
    )
    columns = {
        "was_site": before.of_customers(positions.site_ids[before.facility], None),
        "extra_dist": extras,
    }
    return Comparison(change, _closed_table(study, today, positions, served_today, closed), columns)


def _by_nearest(study: Study, solution: Solution) -> Solution:
    points, everyone = study.travel.encoding.existing, np.arange(len(study.projected))
    assert points is not None
    today = replace(
        solution, facilities=points, kept=np.arange(len(points)), origins=np.full(len(points), -1)
    )
    today = replace(
        today, customer=everyone, facility=study.travel.nearest(points), share=np.ones(len(everyone))
    )
    lengths = np.full(len(everyone), np.inf)
    flows = measure_flows(study, today, position_facilities(study, today))
    lengths[flows.customer] = flows.distance
    return replace(today, facility=np.where(np.isfinite(lengths), today.facility, -1))


def _first_choices(solution: Solution, flows: Flows) -> tuple[Solution, Flows]:
    """Where only a part of each customer comes, trips are compared as if all went where most of it does."""
    everyone, facility = np.arange(len(flows.main)), flows.of_customers(flows.facility, -1)
    whole = replace(solution, customer=everyone, facility=facility, share=np.ones(len(everyone)))
    return whole, replace(flows.largest(), unserved=1.0 * (facility < 0))


def _shares(solution: Solution, sites: Ints, width: int) -> csr_matrix:
    """(customers, sites), where `sites` gives each facility's column."""
    served = solution.facility >= 0
    places = solution.customer[served], sites[solution.facility[served]]
    return csr_matrix((solution.share[served], places), (solution.customer[-1] + 1, width))


def _mean_trips(solution: Solution, flows: Flows) -> Floats:
    """Of each customer, over its facilities. NaN where it has none."""
    shares, size = solution.share[solution.facility >= 0], len(flows.main)
    served = np.where(flows.main >= 0, np.bincount(flows.customer, shares, size), np.nan)
    return np.bincount(flows.customer, shares * flows.distance, size) / served


def _closed_table(study: Study, today: Solution, positions: Positions, flows: Flows, closed: Ints) -> Table:
    assert study.existing is not None and study.closing is not None
    columns: dict[str, Column] = {
        "site_id": positions.site_ids,
        "name": name_places(study, positions, today.origins),
        "zone_id": zone_ids(study, positions.zones),
        "demand": np.bincount(flows.facility, flows.demand, len(today.kept)).astype(float),
        "run_cost": study.existing.costs,
        "close_cost": study.closing.costs,
    }
    points = shapely.points(positions.written[closed]) if study.inputs.has_placed_sites else None
    return Table(points, {name: column[closed] for name, column in columns.items()})
