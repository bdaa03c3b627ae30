"""A solved study, as the writers, the report and QGIS all receive it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from zfl_geo.arrays import Column, Floats, Geometries
from zfl_geo.options import HOURS_PER_UNIT, Options
from zfl_geo.solver.solution import Step
from zfl_geo.study.ground.open_land import OpenLand
from zfl_geo.study.layer import Crs
from zfl_geo.study.objectives.objective import Finding
from zfl_geo.study.results.change import Change
from zfl_geo.study.results.layers.table import DeferredTable, Table
from zfl_geo.study.results.readings import Reading
from zfl_geo.study.results.time_margin import TimeMargin
from zfl_geo.study.results.what_if import WhatIf
from zfl_geo.study.travel.travel import Account, RoadDrawing, Times

MOST_CUSTOMERS_OVER_TIMES = 2_000


@dataclass(frozen=True)
class Result:
    """Distances are in `unit`. Facility ids run from 1, in row order, the existing ones first."""

    facilities: Table  # the interface's fields; `colour`; with a capacity, `capacity` and `util`
    allocations: Table  # one row for each served flow
    customers: Table  # the user's fields, `cust_id`, `fac_id`, `distance`; `unserved` where that is allowed
    service_areas: Table  # `fac_id`, `colour`
    run: Table
    what_if: WhatIf  # savings, runner-ups, leeway and the land-blind plan
    customer_weights: Floats  # demand of each row of `customers`
    # These three are for maps, so they are in WGS 84 unless the study is on a plain plane.
    zones: Table | None  # `zone_id`, and `cost` with the cost factor applied, NaN where closed
    excluded: Geometries  # may be empty
    candidates: Table | None  # `cost`, `name`
    crs: Crs | None  # None: a plain plane
    wgs84: Crs | None
    land: OpenLand  # the zones and exclusions in their own CRSs, to check what is shown against
    to_lonlat: Callable[[Floats], Floats] | None  # (n, 2) from `crs` to WGS 84
    travel: Account
    total_cost: float
    fixed_cost: float
    transport_cost: float
    unserved_cost: float
    running_cost: float  # of the existing facilities that stay
    closing_cost: float  # of the others
    inbound_cost: float  # with the sources' prices
    handling_cost: float
    unserved_demand: float
    existing_cost: float | None  # total with the existing facilities alone, where they can serve everyone
    lower_bound: float | None  # on the total cost; None under the other objectives
    objective_value: float  # the total cost, the demand covered, the new facilities or the longest trip
    objective_bound: float | None
    gap: float | None  # between those two, over the larger
    finding: Finding | None  # None where the objective is the cost
    stop_reason: str
    seconds: float
    history: list[Step]  # facilities in `crs`
    # For drawing a step of the history: each customer's nearest of its facilities, from 0.
    assign: Callable[[int], Column]
    draw_roads: Callable[[], RoadDrawing | None]
    options: Options  # with the default fields filled in
    inputs: dict[str, list[str]]  # layer names by role: customers, zones, existing, …
    readings: list[Reading]  # what was read of each of those layers
    read_with: dict[str, str]  # the reading options that were given, such as `x` or `zones_crs`
    warnings: list[str]
    rate_doubt: str | None = None  # the one of those which says that the rate may be wrong
    working_crs: str | None = None  # the plane that it was solved in
    has_map: bool = True  # with a matrix, the customers or the sites may have no coordinates
    time_margin: TimeMargin | None = None  # where the radius is a time
    closed: Table | None = None  # these two where existing sites may close
    change: Change | None = None
    supply: Table | None = None  # these two where there are sources
    sources: Table | None = None  # `name`, `demand`, `capacity`, `cost`
    times: Times | None = None  # these two over terrain
    time_bands: Table | None = None
    competitors: Table | None = None  # for market share
    violations: list[str] = field(default_factory=list)  # these three where the plan was given
    best: "Result | None" = None  # of the same study
    why_no_best: str | None = None

    def layer(self, name: str) -> Table | None:
        """An output layer with all its fields, or None if this result has no such layer."""
        if name == "facilities":
            savings = self.what_if.savings
            known = np.where(np.isfinite(savings), savings, np.nan)
            return Table(self.facilities.geometry, self.facilities.columns | {"saving": known})
        if name == "run":  # deferred, so that it tells of the layers that are written with it
            return DeferredTable(
                lambda: Table(
                    None, self.run.columns | {"skipped": np.array(["\n".join(self.skipped)], dtype=object)}
                )
            )
        if name in ("alternatives", "leeway") and not self.what_if.has_moves:
            return None
        if name == "alternatives":
            return self.what_if.alternatives()
        return self.what_if.leeway if name == "leeway" else getattr(self, name)

    @property
    def skipped(self) -> list[str]:
        """The extras that were asked for, and that a time limit or a cancel left empty."""
        return sorted(self.what_if.extras.skipped)

    @property
    def cost_parts(self) -> dict[str, float]:
        """The parts of the total that this study has, by the word that goes before 'cost'."""
        options = self.options
        parts = {
            "fixed": (self.fixed_cost, True),
            "running": (self.running_cost, options.running_cost is not None),
            "closing": (self.closing_cost, options.closing_cost is not None),
            "inbound": (self.inbound_cost, self.sources is not None),
            "handling": (self.handling_cost, options.handling is not None),
            "transport": (self.transport_cost, True),
            "unserved": (self.unserved_cost, options.unserved_cost is not None),
        }
        return {name: cost for name, (cost, applies) in parts.items() if applies}

    @property
    def is_given(self) -> bool:
        """Whether the plan was priced, rather than found."""
        return "plan" in self.inputs

    @property
    def is_maximised(self) -> bool:
        return self.finding is not None and self.finding.gauge.is_maximised

    @property
    def regret(self) -> float | None:
        """How much worse its value is than that of `best`."""
        if self.best is None:
            return None
        excess = self.objective_value - self.best.objective_value
        return 0.0 - excess if self.is_maximised else excess

    @property
    def new_count(self) -> int:
        return int((~self.facilities.columns["existing"]).sum())

    @property
    def new_first(self) -> list[int]:
        """The facilities' rows, in the order in which they are shown."""
        return np.argsort(self.facilities.columns["existing"], kind="stable").tolist()

    @property
    def counts_people(self) -> bool:
        """Whether the customers are the cells of a raster."""
        return self.what_if.study.inputs.customers.grid is not None

    @property
    def has_chain(self) -> bool:
        return self.sources is not None or self.options.handling is not None

    @property
    def share_label(self) -> str | None:
        """What the customers' field `share` is, where only a part of each comes."""
        if self.options.decay is None:
            return None
        return "Share covered" if self.competitors is None else "Our share"

    @property
    def is_today(self) -> bool:
        """Whether the plan is the existing facilities, with nothing built or closed."""
        return bool(self.facilities.columns["existing"].all()) and not (self.change and self.change.closed)

    @property
    def customers_hide_times(self) -> bool:
        """Whether they are so many that, on a map, they would paint over the bands of travel time."""
        return self.times is not None and len(self.customer_weights) > MOST_CUSTOMERS_OVER_TIMES

    @property
    def trip_measure(self) -> str:
        """What `unit` measures, as labels call it."""
        return "time" if self.unit in HOURS_PER_UNIT else "distance"

    @property
    def objective(self) -> str:
        return self.options.objective

    @property
    def is_priced(self) -> bool:
        """Whether transport is in money. Under another objective with no rate, it only broke ties."""
        return self.finding is None or self.options.has_rate

    @property
    def unit(self) -> str:
        """km, m, mi, ft, min, h, or "units" on a plain plane."""
        return self.travel.unit

    @property
    def mean_distance(self) -> float:
        """From served demand to its facility, weighted by demand."""
        demand = self.facilities.columns["demand"]
        return float(demand @ self.facilities.columns["mean_dist"] / demand.sum()) if demand.any() else 0.0

    @property
    def max_distance(self) -> float:
        return float(self.facilities.columns["max_dist"].max(initial=0))

    @property
    def saving(self) -> float | None:
        """How much less this plan costs than the existing facilities alone."""
        return None if self.existing_cost is None else self.existing_cost - self.total_cost
