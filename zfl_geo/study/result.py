"""A solved study, as the writers, the report and QGIS all receive it."""

from collections.abc import Callable
from dataclasses import dataclass

from zfl_geo.arrays import Column, Floats, Geometries
from zfl_geo.options import Options
from zfl_geo.solver.solution import Step
from zfl_geo.study.layer import Crs


@dataclass(frozen=True)
class Table:
    """Rows of one output layer, in the result's CRS. An empty whole number, such as an unserved
    customer's `fac_id`, is None in an object column."""

    geometry: Geometries | None
    columns: dict[str, Column]


@dataclass(frozen=True)
class Result:
    """Distances are in `unit`. Facility ids run from 1, in row order, the existing ones first."""

    facilities: Table  # the interface's fields; `colour`; with a capacity, `capacity` and `util`
    allocations: Table  # one row for each served flow
    customers: Table  # the user's fields, `cust_id`, `fac_id`, `distance`; `unserved` where that is allowed
    service_areas: Table  # `fac_id`, `colour`
    run: Table
    customer_weights: Floats  # demand of each row of `customers`
    zones: Table | None  # for maps: `zone_id`, and `cost` with the cost factor applied, NaN where closed
    excluded: Geometries  # for maps; may be empty
    candidates: Table | None  # for maps: `cost`
    crs: Crs | None  # None: a plain plane
    to_lonlat: Callable[[Floats], Floats] | None  # (n, 2) from `crs` to WGS 84
    unit: str  # km, m, mi, ft, or "units" on a plain plane
    total_cost: float
    fixed_cost: float
    transport_cost: float
    unserved_cost: float
    unserved_demand: float
    existing_cost: float | None  # total with the existing facilities alone, where they can serve everyone
    lower_bound: float | None
    gap: float | None
    stop_reason: str
    seconds: float
    history: list[Step]  # facilities in `crs`
    # For drawing a step of the history: each customer's nearest of these (m, 2) facilities, from 0.
    assign: Callable[[Floats], Column]
    options: Options  # with the default fields filled in
    inputs: dict[str, list[str]]  # layer names by role: customers, zones, existing, …
    warnings: list[str]


@dataclass(frozen=True)
class SweepRun:
    """One count and rate of a sweep: its result, or why it has none."""

    count: int
    rate: float
    result: Result | None
    failure: str | None = None
