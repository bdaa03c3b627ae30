"""Every option, declared once for the command line, Python and QGIS. Imports nothing heavy."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

Kind = Literal["number", "integer", "flag", "choice", "field", "text"]


@dataclass(frozen=True)
class Declaration:
    """How an option is shown to users."""

    kind: Kind
    label: str
    help: str
    choices: tuple[str, ...] = ()
    layer: str | None = None  # for a field: the input layer that holds it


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
        "Cost of one facility in a zone. Default: 'fixed_cost' or 'cost'.",
        layer="zones",
    )
    facilities: int | str = _option(
        "auto",
        "text",
        "Number of facilities",
        "New facilities: N, MIN..MAX, or auto for the cheapest number.",
    )
    rate: float = _option(1.0, "number", "Transport rate", "Cost per unit of weight per unit of distance.")
    unit: str = _option(
        "km",
        "choice",
        "Distance unit",
        "Unit of the rate, the radius and reported distances.",
        choices=("km", "m", "mi", "ft"),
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
        0.0, "number", "Street grid angle", "Turns the Manhattan grid, in degrees clockwise from north."
    )
    crs: str | None = _option(
        None, "text", "Working CRS", "Projected CRS to solve in. Default: chosen to fit the data."
    )
    customer_id: str | None = _option(
        None,
        "field",
        "Customer id field",
        "Names customers in the output. Default: the row number.",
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
        None, "number", "Service radius", "No customer is served from farther away than this."
    )
    unserved_cost: float | None = _option(
        None, "number", "Cost of unserved demand", "Allows leaving demand unserved, at this price per unit."
    )
    capacity: float | None = _option(None, "number", "Capacity", "Most demand that one facility can serve.")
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
    restarts: int = _option(1, "integer", "Cooper's starts", "Number of starts; the best plan is kept.")
    gap: float = _option(0.001, "number", "Target gap", "Stop once this relative gap is proven.")
    time_limit: float | None = _option(
        None, "number", "Time limit", "Stop after this many seconds, with the best plan so far."
    )
    seed: int = _option(0, "integer", "Random seed", "The same input, options and seed give the same plan.")


DECLARATIONS: dict[str, Declaration] = {
    option.name: option.metadata["declaration"] for option in fields(Options)
}
