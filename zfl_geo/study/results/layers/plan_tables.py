"""The output layers of a plan."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.progress import phase
from zfl_geo.solver.solution import Solution
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.inputs.capacities import is_capacitated
from zfl_geo.study.results.facilities.colours import facility_colours
from zfl_geo.study.results.facilities.naming import name_places
from zfl_geo.study.results.layers.service_areas import service_areas
from zfl_geo.study.results.layers.supply import Supply
from zfl_geo.study.results.layers.table import Table, UndrawnTable
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions, Trips


@dataclass(frozen=True)
class Flows:
    """The served flows, sorted by customer and measured to the facilities as they are written."""

    customer: Ints
    facility: Ints
    demand: Floats
    load: Floats
    distance: Floats  # in the reported unit
    cost: Floats
    main: Ints  # (n,) each customer's largest flow, or -1 if it has none
    unserved: Floats  # (n,) the share of each customer's demand that is left unserved

    @property
    def trips(self) -> Trips:
        return Trips(self.customer, self.facility)

    def by_facility(self, values: Floats, count: int) -> Floats:
        return np.bincount(self.facility, values, count).astype(float)

    def largest(self) -> "Flows":
        """Each customer's alone."""
        is_served = self.main >= 0
        rows, main = self.main[is_served], np.where(is_served, is_served.cumsum() - 1, -1)
        demand, load, distance, cost = np.array([self.demand, self.load, self.distance, self.cost])[:, rows]
        return Flows(
            self.customer[rows], self.facility[rows], demand, load, distance, cost, main, self.unserved
        )

    def of_customers(self, values: Column, if_unserved: float | None) -> Column:
        """One value for each flow, as that of each customer's largest."""
        return np.append(values, np.array(if_unserved))[self.main]


def measure_flows(study: Study, solution: Solution, positions: Positions) -> Flows:
    count = len(study.projected)
    served = solution.facility >= 0
    customer, facility, share = solution.customer[served], solution.facility[served], solution.share[served]
    distance = study.travel.measure(positions, Trips(customer, facility))
    demand = study.customers.demand[customer] * share
    smallest_first = np.argsort(share, kind="stable")
    main = np.full(count, -1)
    main[customer[smallest_first]] = smallest_first  # the last assignment to each customer stands
    unserved = np.bincount(solution.customer[~served], solution.share[~served], count).astype(float)
    load, cost = study.customers.loads[customer] * share, study.options.rate * demand * distance
    return Flows(customer, facility, demand, load, distance, cost, main, unserved)


def facilities_table(
    study: Study, solution: Solution, positions: Positions, flows: Flows, supply: Supply
) -> Table:
    count = len(positions.written)
    total = partial(flows.by_facility, count=count)
    demand, transport = total(flows.demand), total(flows.cost)
    farthest = np.zeros(count)
    np.maximum.at(farthest, flows.facility, flows.distance)
    names = name_places(study, positions, solution.origins)
    colours = facility_colours(positions.projected, study.projected, flows.of_customers(flows.facility, -1))
    columns: dict[str, Column] = {
        "fac_id": np.arange(1, count + 1),
        "zone_id": zone_ids(study, positions.zones),
        "existing": positions.existing,
        "n_cust": np.bincount(flows.facility, minlength=count),
        "demand": demand,
        "fixed_cost": solution.fixed_costs * ~positions.existing,
        "trans_cost": transport,
        "total_cost": solution.fixed_costs + transport + supply.inbound + supply.handling,
        "mean_dist": _ratio(total(flows.demand * flows.distance), demand),
        "max_dist": farthest,
    }
    if study.options.running_cost is not None:
        columns["run_cost"] = solution.fixed_costs * positions.existing
    if study.sources is not None:
        columns["inb_cost"] = supply.inbound
    if study.handling is not None:
        columns["hand_cost"] = supply.handling
    if is_capacitated(study.options):
        capacity = np.where(np.isfinite(solution.capacities), solution.capacities, np.nan)
        columns |= {"capacity": capacity, "util": _ratio(total(flows.load), capacity)}
    if study.options.size is not None:
        columns["size"] = _or_none(solution.sizes + 1, ~positions.existing)
    if study.options.load is not None:
        columns["load"] = total(flows.load)
    if study.existing is not None or study.candidates is not None:
        columns["site_id"] = positions.site_ids
    columns["colour"] = np.array(colours, dtype=object)
    columns["name"] = np.array([name or f"Facility {row}" for row, name in enumerate(names, 1)], dtype=object)
    return Table(shapely.points(positions.written), columns)


def zone_ids(study: Study, zones: Ints) -> Column:
    zoning = study.land.zoning
    return np.full(len(zones), None) if zoning is None else _or_none(zoning.ids[zones], zones != OUTSIDE)


def allocations_table(study: Study, positions: Positions, flows: Flows) -> Table:
    columns: dict[str, Column] = {
        "cust_id": study.customers.ids[flows.customer],
        "fac_id": flows.facility + 1,
        "demand": flows.demand,
        "distance": flows.distance,
        "cost": flows.cost,
    }
    return UndrawnTable(partial(study.travel.lines, positions, flows.trips), columns)


def customers_table(study: Study, flows: Flows, supply: Supply, more: dict[str, Column]) -> Table:
    customers = study.customers
    columns = {name: customers.points.column(column) for name, column in customers.own_columns.items()}
    columns["cust_id"] = customers.ids
    columns["fac_id"] = _or_none(flows.of_customers(flows.facility + 1, 0), flows.main >= 0)
    columns["distance"] = flows.of_customers(flows.distance, np.nan)
    if study.options.allows_unserved or flows.unserved.any():
        columns["unserved"] = flows.unserved
    if study.has_chain:
        each = _ratio(supply.inbound + supply.handling, flows.by_facility(flows.demand, len(supply.inbound)))
        costs = np.bincount(flows.customer, flows.cost + flows.demand * each[flows.facility], len(flows.main))
        columns["serve_cost"] = np.where(flows.main >= 0, costs, np.nan)
    return Table(shapely.points(customers.points.xy), columns | more)


@phase("Drawing the service areas")
def service_areas_table(study: Study, positions: Positions, flows: Flows, facilities: Table) -> Table:
    areas = np.empty(0, dtype=object)
    if len(positions.projected):
        areas = service_areas(study, positions, flows.trips, flows.of_customers(flows.facility, -1))
    drawn = ~shapely.is_empty(areas)
    columns = {name: facilities.columns[name][drawn] for name in ("fac_id", "colour")}
    return Table(study.plane.unproject_polygons(areas[drawn], study.crs), columns)


def _or_none(values: Column, present: Bools) -> Column:
    return values if present.all() else np.where(present, values.astype(object), np.array(None))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(bottom == 0, 0.0, top / bottom)


def competitors_table(study: Study, columns: dict[str, Column] | None) -> Table | None:
    if study.competitors is None or columns is None:
        return None
    points = study.competitors.points
    written = convert(points.xy, points.layer.crs, study.crs)
    is_shown = study.inputs.has_map and points.layer.is_placed and np.isfinite(written).all()
    return Table(shapely.points(written) if is_shown else None, columns)
