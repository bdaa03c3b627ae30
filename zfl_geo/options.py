"""Every option, declared once for the command line, Python and QGIS. Imports nothing heavy.

After a change here or in `file_options`, run `python -m zfl_geo.stub`, so that editors know of it.
"""

from dataclasses import dataclass, field, fields
from typing import Any

from zfl_geo.declaration import Declaration, Kind, checked, count_range
from zfl_geo.sizes import Size

METRES_PER_UNIT = {"km": 1000.0, "m": 1.0, "mi": 1609.344, "ft": 0.3048}
HOURS_PER_UNIT = {"min": 1 / 60, "h": 1.0}
METRES_PER_HOUR = {"kmh": METRES_PER_UNIT["km"], "mph": METRES_PER_UNIT["mi"]}
RATE_EXAMPLE = "For example, 10 kg a year for each person, at 0.002 a kg for each km, is a rate of 0.02."


class _Unstated(float):
    """A default that can be told from the same number, given."""


def _option(default: Any, kind: Kind, label: str, help: str, **more: Any) -> Any:
    return field(default=default, metadata={"declaration": Declaration(kind, label, help, **more)})


@dataclass(frozen=True)
class Options:
    """What to solve and how. Each name is a Python keyword, a --flag and, in capitals, a QGIS id."""

    weight: str | None = _option(
        None,
        "field",
        "Weight field",
        "Customers' demand. Default: 'weight' or 'demand', else 1 each.",
        layer="customers",
    )
    cost: str | None = _option(
        None,
        "field",
        "Cost field",
        "Cost of one facility in a zone: a field, or one number for all. Default: 'fixed_cost' or 'cost'.",
        layer="zones",
    )
    facilities: int | str = _option(
        "auto",
        "text",
        "Number of facilities",
        "New facilities: N, MIN..MAX, or auto for the cheapest number.",
    )
    rate: float = _option(
        _Unstated(1),
        "number",
        "Transport rate",
        f"Cost per unit of weight per unit of distance, in the period of the land's cost. {RATE_EXAMPLE}",
    )
    unit: str = _option(
        "km",
        "choice",
        "Distance unit",
        "Unit of the rate, the radius and reported distances: a length, or a time.",
        choices=(*METRES_PER_UNIT, *HOURS_PER_UNIT),
    )
    cost_factor: float = _option(
        1.0, "number", "Cost factor", "Multiplies land costs, such as floor area for a price per m²."
    )
    outside_cost: float | None = _option(
        None, "number", "Cost outside the zones", "Opens land in no zone, at this cost. Default: closed."
    )
    overlap: str = _option(
        "smallest",
        "choice",
        "Where zones overlap",
        "Which zone applies where zones overlap.",
        choices=("smallest", "cheapest", "dearest"),
    )
    metric: str = _option(
        "euclidean",
        "choice",
        "Distance",
        "Straight lines, or along a street grid.",
        choices=("euclidean", "manhattan"),
    )
    grid_angle: float = _option(
        0.0,
        "number",
        "Street grid angle",
        "Turns the Manhattan grid, in degrees clockwise from north.",
        least=-360,
        most=360,
    )
    crs: str | None = _option(
        None,
        "text",
        "Working CRS",
        "Projected CRS that a street grid is drawn in. Default: chosen to fit the data.",
    )
    customer_id: str | None = _option(
        None,
        "field",
        "Customer id field",
        "Names customers in the matrix and the output. Default: the row number.",
        layer="customers",
    )
    zone_id: str | None = _option(
        None, "field", "Zone id field", "Names zones in the output. Default: the row number.", layer="zones"
    )
    skip_invalid: bool = _option(
        False, "flag", "Skip invalid rows", "Drop and count rows with no geometry or no usable weight."
    )
    candidate_cost: str | None = _option(
        None,
        "field",
        "Candidate cost field",
        "Cost of building at a candidate. Default: its zone's.",
        layer="candidates",
    )
    max_distance: float | None = _option(
        None, "number", "Service radius", "No customer is served from farther away than this.", positive=True
    )
    unserved_cost: float | None = _option(
        None, "number", "Cost of unserved demand", "Allows leaving demand unserved, at this price per unit."
    )
    capacity: float | None = _option(
        None, "number", "Capacity", "Most demand that one facility can serve.", positive=True
    )
    capacity_field: str | None = _option(
        None, "text", "Capacity field", "Field of zones, candidates or existing sites with their capacity."
    )
    single_source: bool = _option(
        False, "flag", "Single source", "Never split a customer's demand between facilities."
    )
    method: str = _option(
        "certified",
        "choice",
        "Method",
        "Only certified proves how close its plan is to the best.",
        choices=("certified", "cooper", "annealing"),
    )
    relocate: str = _option(
        "exact",
        "choice",
        "Cooper's move",
        "Move each facility to its best site, or to the centroid.",
        choices=("exact", "centroid"),
    )
    restarts: int = _option(
        1, "integer", "Cooper's starts", "Number of starts; the best plan is kept.", least=1
    )
    gap: float = _option(
        0.001, "number", "Target gap", "Stop once this relative gap is proven: 0.001 is 0.1%.", most=1
    )
    time_limit: float | None = _option(
        None,
        "number",
        "Time limit",
        "Stop after this many seconds, with the best plan so far. Slow runner-ups and the like are skipped.",
        positive=True,
    )
    seed: int = _option(0, "integer", "Random seed", "The same input, options and seed give the same plan.")
    speed: str | None = _option(
        None,
        "text",
        "Speed",
        "For --unit min or h: a number, or a field of the roads. Default: 'speed' or 'maxspeed'.",
    )
    speed_unit: str = _option(
        "kmh", "choice", "Speed unit", "Unit of the speed.", choices=tuple(METRES_PER_HOUR)
    )
    detour: float = _option(
        1.0,
        "number",
        "Detour factor",
        "Without roads, multiplies distances: about 1.3 is usual.",
        positive=True,
    )
    travel: str = _option(
        "car",
        "choice",
        "Travel by",
        "Which roads may be used, and their usual speeds.",
        choices=("car", "bike", "walk"),
    )
    direction: str = _option(
        "outbound",
        "choice",
        "Direction of travel",
        "On roads, terrain or a matrix: from the facility, to it, or there and back.",
        choices=("outbound", "inbound", "round-trip"),
    )
    oneway: str | None = _option(
        None, "field", "One-way field", "Marks one-way roads. Default: 'oneway'.", layer="roads"
    )
    oneway_forward: str | None = _option(
        None,
        "text",
        "Codes for one-way as drawn",
        "With commas between. Default: yes, 1, FT, F and the like.",
    )
    oneway_backward: str | None = _option(
        None, "text", "Codes for one-way in reverse", "With commas between. Default: -1, TF, T and the like."
    )
    access_speed: float | None = _option(
        None,
        "number",
        "Speed off the road (km/h)",
        "In km/h, between a point and its nearest road. Default: 15, or 5 on foot.",
        positive=True,
    )
    roads_join: str = _option(
        "vertices",
        "choice",
        "Roads join at",
        "Lines join at shared vertices, so bridges do not; or also wherever they cross.",
        choices=("vertices", "crossings"),
    )
    roads_tolerance: float | None = _option(
        None, "number", "Road tolerance (m)", "An end joins a line within this many metres. Default: 0.01."
    )
    matrix_from: str | None = _option(
        None, "field", "Matrix: from", "Column of the sites' ids, if it is not recognised.", layer="matrix"
    )
    matrix_to: str | None = _option(
        None, "field", "Matrix: to", "Column of the customers' ids, if it is not recognised.", layer="matrix"
    )
    matrix_value: str | None = _option(
        None,
        "field",
        "Matrix: value",
        "Column of distances or times. Default: one that suits the unit.",
        layer="matrix",
    )
    matrix_unit: str = _option(
        "auto",
        "choice",
        "Matrix: unit",
        "Unit of the matrix. Auto is what its column's name says, or else --unit.",
        choices=("auto", *METRES_PER_UNIT, "s", *HOURS_PER_UNIT, "ms"),
    )
    candidate_id: str | None = _option(
        None,
        "field",
        "Candidate id field",
        "Names candidates in the matrix and the output.",
        layer="candidates",
    )
    existing_id: str | None = _option(
        None,
        "field",
        "Existing id field",
        "Names existing sites in the matrix and the output.",
        layer="existing",
    )
    objective: str = _option(
        "cost",
        "choice",
        "Objective",
        "Least cost, most demand covered, fewest sites, shortest longest trip, market share, or fair trips.",
        choices=("cost", "coverage", "fewest", "minimax", "share", "equity"),
    )
    cover_share: float = _option(
        1.0,
        "number",
        "Share to cover",
        "For the fewest sites: the share of the weight to have within the radius. 0.95 is 95%.",
        most=1,
        positive=True,
    )
    max_distance_field: str | None = _option(
        None,
        "field",
        "Radius field",
        "Each customer's own radius. Empty cells take the service radius.",
        layer="customers",
    )
    zone_name: str | None = _option(
        None,
        "field",
        "Zone name field",
        "What zones are called. Default: a field such as 'name' or 'town'.",
        layer="zones",
    )
    site_name: str | None = _option(
        None,
        "text",
        "Site name field",
        "What candidates and existing sites are called. Default: a field such as 'name'.",
    )
    customer_name: str | None = _option(
        None,
        "field",
        "Customer name field",
        "Calls each facility after its nearest customer, as where they are towns.",
        layer="customers",
    )
    title: str | None = _option(None, "text", "Title", "Heads the summary and the report.")
    currency: str | None = _option(None, "text", "Currency", "Shown with costs, such as $ or EUR.")
    period: str | None = _option(None, "text", "Period", "What the costs cover, such as year.")
    setback: float = _option(
        0.0,
        "number",
        "Setback (m)",
        "Keeps facilities this many metres inside their zone, and from exclusions.",
    )
    leeway: float = _option(
        0.01,
        "number",
        "Leeway",
        "Maps where each facility could stand for this share of the total more. 0: no leeway or runner-ups.",
        most=1,
    )
    load: str | None = _option(
        None,
        "field",
        "Load field",
        "What each customer takes of a capacity. Default: its weight.",
        layer="customers",
    )
    size: tuple[Size, ...] | None = _option(
        None,
        "sizes",
        "Sizes to choose from",
        "CAPACITY:FACTOR[:BUILD]: holds CAPACITY, and costs FACTOR times its land's cost, plus BUILD.",
    )
    trust_coordinates: bool = _option(
        False, "flag", "Trust the coordinates", "Only warn where layers lie far apart, or look swapped."
    )
    pace: str = _option(
        "typical",
        "choice",
        "Pace of driving",
        "On roads: allow for real driving, junctions, signals and surface; or drive at the limit.",
        choices=("typical", "limit"),
    )
    running_cost: str | None = _option(
        None, "text", "Running cost", "What an existing site costs while it is open: a field, or a number."
    )
    close: int | str = _option(
        0, "text", "Sites to close", "How many existing sites close: N, MIN..MAX, or auto for the cheapest."
    )
    closing_cost: str | None = _option(
        None,
        "text",
        "Closing cost",
        "Paid for each site that closes: a field, or a number. Negative where leaving brings money.",
    )
    keep: tuple[str, ...] | None = _option(
        None,
        "conditions",
        "Sites to keep",
        "Existing sites that may not close, such as owned=yes or 'name=A|B'.",
    )
    total: int | str | None = _option(
        None, "text", "Sites in all", "How many are open in the end, old and new: N or MIN..MAX."
    )
    min_load: float = _option(
        0.0,
        "number",
        "Least load",
        "The least that each new facility, and each that could close, must serve.",
    )
    budget: float | None = _option(
        None, "number", "Budget", "The most that the new facilities' fixed costs may add up to."
    )
    source_id: str | None = _option(
        None,
        "field",
        "Source id field",
        "Names sources in the inbound matrix and the output.",
        layer="sources",
    )
    inbound_rate: float | None = _option(
        None, "number", "Inbound rate", "As the rate, between a source and a facility. Default: the rate."
    )
    source_cost: str | None = _option(
        None, "field", "Source cost field", "Each source's price for a unit of weight.", layer="sources"
    )
    source_capacity: str | None = _option(
        None, "field", "Source capacity field", "The most weight that each source supplies.", layer="sources"
    )
    handling: str | None = _option(
        None,
        "text",
        "Handling cost",
        "For each unit of weight that a facility serves: a field of the zones or sites, or a number.",
    )
    decay: str | None = _option(
        None,
        "text",
        "Distance decay",
        "For coverage and share: linear:A:B, exp:D or power:P[:NEAR]. NEAR defaults to 100 m, or 1 min.",
    )
    competitor_id: str | None = _option(
        None,
        "field",
        "Competitor id field",
        "Names competitors in the matrix and the output.",
        layer="competitors",
    )
    attraction: str | None = _option(
        None,
        "text",
        "Attraction field",
        "How strongly a site pulls, such as its floor area: a field of competitors, sites or zones.",
    )
    new_attraction: float | None = _option(
        None, "number", "Attraction of a new site", "Where no field gives one. Default: 1.", positive=True
    )
    aversion: float = _option(
        1.0,
        "number",
        "Aversion to long trips",
        "For equity: higher gives more weight to the worst served.",
        least=1e-6,
        most=1e6,
    )

    def __post_init__(self) -> None:
        for name, declaration in DECLARATIONS.items():
            value = getattr(self, name)
            is_given = value is not None and not isinstance(value, _Unstated)
            object.__setattr__(self, name, checked(name, value, declaration) if is_given else DEFAULTS[name])

    @property
    def counts(self) -> tuple[int, int] | None:
        """The fewest and the most new facilities, or None for `auto`."""
        return count_range(self.facilities)

    @property
    def closings(self) -> tuple[int, int] | None:
        """Likewise of the existing sites that close."""
        return count_range(self.close)

    @property
    def totals(self) -> tuple[int, int] | None:
        """Likewise of all that are open in the end."""
        return count_range(self.total)

    @property
    def may_close(self) -> bool:
        return self.close != 0

    @property
    def only_prices_today(self) -> bool:
        return self.counts == (0, 0) and not self.may_close

    @property
    def rate_inbound(self) -> float:
        return self.rate if self.inbound_rate is None else self.inbound_rate

    @property
    def allows_unserved(self) -> bool:
        return (
            self.unserved_cost is not None or self.objective in ("coverage", "share") or self.cover_share < 1
        )

    @property
    def has_rate(self) -> bool:
        return not isinstance(self.rate, _Unstated)

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {name: getattr(self, name) for name in DEFAULTS if getattr(self, name) != DEFAULTS[name]}


DECLARATIONS: dict[str, Declaration] = {
    option.name: option.metadata["declaration"] for option in fields(Options)
}
DEFAULTS: dict[str, Any] = {option.name: option.default for option in fields(Options)}
