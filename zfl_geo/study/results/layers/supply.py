"""What a plan pays before the last leg: for its goods, their way to each facility, and their handling."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from zfl_geo.arrays import Column, Floats
from zfl_geo.solver import Solution
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.formulate import solver_weight
from zfl_geo.study.results.layers.table import Table, UndrawnTable
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions, Trips


@dataclass(frozen=True)
class Supply:
    """The flows from the sources, measured to the facilities as they are written. There may be none."""

    trips: Trips  # with the sources in the customers' place
    demand: Floats
    distance: Floats
    cost: Floats  # with the source's price
    inbound: Floats  # (facilities,) the sum of those
    handling: Floats  # (facilities,)

    @property
    def total(self) -> float:
        return float(self.inbound.sum() + self.handling.sum())


def measure_supply(study: Study, solution: Solution, positions: Positions, throughputs: Floats) -> Supply:
    trips = Trips(*np.nonzero(solution.inflows.T))
    if study.sources is not None:
        demand = solution.inflows.T[trips] / solver_weight(study)
        distance = study.travel.measure_inbound(positions, trips)
        cost = demand * (study.sources.prices[trips.customer] + study.options.rate_inbound * distance)
    else:
        demand = distance = cost = np.empty(0)
    inbound, handling, old = (
        totals_by(trips.facility, cost, len(throughputs)),
        throughputs * 0.0,
        positions.existing,
    )
    if (given := study.handling) is not None:
        new = (
            given.candidates[solution.origins[~old]]
            if study.candidates
            else given.zones[positions.zones[~old]]
        )
        handling = throughputs * np.append(given.existing[solution.kept], new)
    return Supply(trips, demand, distance, cost, inbound, handling)


def supply_table(study: Study, positions: Positions, supply: Supply) -> Table | None:
    if study.sources is None:
        return None
    columns: dict[str, Column] = {
        "source_id": study.sources.ids[supply.trips.customer],
        "fac_id": supply.trips.facility + 1,
        "demand": supply.demand,
        "distance": supply.distance,
        "cost": supply.cost,
        "name": _names(study)[supply.trips.customer],
    }
    if not _are_shown(study):
        return Table(None, columns)
    return UndrawnTable(partial(study.travel.inbound_lines, positions, supply.trips), columns)


def sources_table(study: Study, supply: Supply) -> Table | None:
    """For the summary and the report: every source, with what it supplies."""
    if (sources := study.sources) is None:
        return None
    total = partial(totals_by, supply.trips.customer)
    columns: dict[str, Column] = {
        "name": _names(study),
        "demand": total(supply.demand, len(sources.ids)),
        "capacity": np.where(sources.capacities < np.inf, sources.capacities, np.nan),
        "cost": total(supply.cost, len(sources.ids)),
    }
    return Table(shapely.points(study.written_sources) if _are_shown(study) else None, columns)


def _are_shown(study: Study) -> bool:
    assert study.sources is not None
    is_placed = study.inputs.has_map and study.sources.points.layer.is_placed
    return is_placed and bool(np.isfinite(study.written_sources).all())


def _names(study: Study) -> Column:
    assert study.sources is not None
    return study.names.sources.or_ids(study.sources.points.source, study.sources.ids, "Source")
