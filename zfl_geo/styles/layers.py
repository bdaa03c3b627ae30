"""How each output layer looks: one colour for a facility's point, lines, customers and service area."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.study.results.layers.shading import SHARE_SHADES
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result
from zfl_geo.styles import qml
from zfl_geo.styles.land_costs import land_cost_style
from zfl_geo.styles.qml import Category, Symbol, rgba
from zfl_geo.styles.time_bands import time_bands_style

LayerName = Literal[
    "facilities",
    "allocations",
    "customers",
    "service_areas",
    "zones",
    "alternatives",
    "leeway",
    "closed",
    "supply",
    "time_bands",
    "competitors",
]

# Past this many facilities nobody reads a legend row for each, and QGIS's layer panel slows down.
MOST_LEGEND_ROWS = 60

_TODAY = {"was_site": "Site today", "extra_dist": "Longer than today by"}
_INK = rgba("#1a1a1a")
_PAPER = rgba("#ffffff")
_UNSERVED = Symbol(
    "marker", {"name": "cross2", "size": "2.6", "outline_color": rgba("#c00000"), "outline_width": "0.6"}
)
_COMPETITOR = Symbol(
    "marker",
    {"name": "triangle", "angle": "180", "size": "3", "color": rgba("#b3372f"), "outline_color": _PAPER},
)
_CLOSED = Symbol(
    "marker", {"name": "cross2", "size": "4.4", "outline_color": rgba("#b3372f"), "outline_width": "1.1"}
)


@dataclass(frozen=True)
class _Group:
    """The facilities that share one row of the legend."""

    ids: list[int]
    colour: str
    existing: bool
    name: str | None = None

    @property
    def label(self) -> str:
        if len(self.ids) == 1:
            plain = f"Facility {self.ids[0]}"
            text = f"{self.ids[0]}: {self.name}" if self.name not in (None, plain) else plain
        else:
            text = f"Facilities {', '.join(map(str, self.ids[:3]))}{', …' if len(self.ids) > 3 else ''}"
        return f"{text} (existing)" if self.existing else text


def layer_style(name: LayerName, result: Result) -> str:
    """The QML text that styles one of the result's layers."""
    table = result.layer(name)
    assert table is not None
    if name == "zones":
        return land_cost_style(table.columns["cost"])
    if name == "time_bands":
        return time_bands_style(table)
    aliases = {field: alias for field, alias in _aliases(name, result).items() if field in table.columns}
    if name == "closed":
        return qml.document("'closed'", [Category("Closes", [], _CLOSED)], aliases, label='"name"')
    if name == "competitors":
        return qml.document("'competitor'", [Category("Competitor", [], _COMPETITOR)], aliases)
    if name == "customers" and result.share_label:
        return _by_share(_size_expressions(name, result), aliases)
    area = _area if result.zones is None and result.times is None else _area_over_zones
    if result.travel.roads is not None:
        area = _area_among_routes
    draw = {"facilities": _site, "allocations": _line, "customers": _dot, "service_areas": area}
    draw |= {"alternatives": _runner_up, "leeway": _leeway, "supply": _supply}
    sizes = _size_expressions(name, result)
    groups = [
        group for group in _groups(result) if not (group.existing and name in ("alternatives", "leeway"))
    ]
    categories = [Category(group.label, group.ids, draw[name](group, sizes)) for group in groups]
    if name == "customers" and result.options.allows_unserved:
        categories.append(Category("Unserved", [], _UNSERVED))
    return qml.document(
        "fac_id",
        categories,
        aliases,
        label=_facility_label(table) if name == "facilities" else None,
    )


def _by_share(sizes: dict[str, str], aliases: dict[str, str]) -> str:
    count, outline = len(SHARE_SHADES), {"outline_color": _INK, "outline_width": "0.1"}
    categories = [
        Category(label, [band], Symbol("marker", {"name": "circle", "color": rgba(shade), **outline}, sizes))
        for band, (label, shade) in enumerate(SHARE_SHADES.items())
    ]
    return qml.document(f'to_int(min(floor("share" * {count}), {count - 1}))', categories, aliases)


def _groups(result: Result) -> list[_Group]:
    columns = result.facilities.columns
    rows = list(zip(*(columns[field].tolist() for field in ("fac_id", "colour", "existing")), strict=True))
    if len(rows) <= MOST_LEGEND_ROWS:
        return [
            _Group([fac_id], colour, bool(existing), name)
            for (fac_id, colour, existing), name in zip(rows, columns["name"], strict=True)
        ]
    alike = defaultdict(list)
    for fac_id, colour, existing in rows:
        alike[colour, bool(existing)].append(fac_id)
    return [_Group(ids, colour, existing) for (colour, existing), ids in alike.items()]


def _site(group: _Group, sizes: dict[str, str]) -> Symbol:
    shape = "square" if group.existing else "circle"
    outline = {"outline_color": _INK, "outline_width": "0.5"}
    return Symbol("marker", {"name": shape, "size": "3.6", "color": rgba(group.colour), **outline}, sizes)


def _runner_up(group: _Group, sizes: dict[str, str]) -> Symbol:
    outline = {"outline_color": rgba(group.colour), "outline_width": "0.6"}
    return Symbol("marker", {"name": "triangle", "size": "3", "color": _PAPER, **outline}, sizes)


def _leeway(group: _Group, sizes: dict[str, str]) -> Symbol:
    outline = {"outline_color": rgba(group.colour), "outline_width": "0.2"}
    return Symbol("fill", {"color": rgba(group.colour, 0.35), **outline}, sizes)


def _dot(group: _Group, sizes: dict[str, str]) -> Symbol:
    outline = {"outline_color": _PAPER, "outline_width": "0.15"}
    return Symbol("marker", {"name": "circle", "size": "1.6", "color": rgba(group.colour), **outline}, sizes)


def _line(group: _Group, sizes: dict[str, str]) -> Symbol:
    return Symbol("line", {"line_color": rgba(group.colour, 0.7), "line_width": "0.3"}, sizes)


def _supply(group: _Group, sizes: dict[str, str]) -> Symbol:
    return Symbol(
        "line", {"line_color": rgba(group.colour), "line_width": "0.8", "line_style": "dash"}, sizes
    )


def _area(group: _Group, sizes: dict[str, str]) -> Symbol:
    # Faint, so that a basemap shows through.
    outline = {"outline_color": rgba(group.colour), "outline_width": "0.3"}
    return Symbol("fill", {"color": rgba(group.colour, 0.18), **outline}, sizes)


def _area_over_zones(group: _Group, sizes: dict[str, str]) -> Symbol:
    # Even a faint tint muddies the zones' shades.
    outline = {"outline_color": rgba(group.colour), "outline_width": "0.4"}
    return Symbol("fill", {"color": rgba(group.colour), "style": "no", **outline}, sizes)


def _area_among_routes(group: _Group, sizes: dict[str, str]) -> Symbol:
    # A solid border in the facility's colour would pass for a route.
    outline = {"outline_color": rgba("#3d4856", 0.7), "outline_width": "0.25", "outline_style": "dot"}
    return Symbol("fill", {"color": rgba(group.colour, 0.08), **outline}, sizes)


def _size_expressions(name: LayerName, result: Result) -> dict[str, str]:
    """The symbol property that grows with demand, if this layer has one."""
    if name == "facilities":
        return {"size": _growing("demand", result.facilities.columns["demand"], 3.0, 7.0)}
    if name == "allocations":
        return {"outlineWidth": _growing("demand", result.allocations.columns["demand"], 0.1, 0.4)}
    if name == "supply" and result.supply is not None:
        return {"outlineWidth": _growing("demand", result.supply.columns["demand"], 0.4, 1.4)}
    weight = result.options.weight
    if name == "customers" and weight is not None and weight in result.customers.columns:
        return {"size": _growing(weight, result.customer_weights, 0.8, 2.6)}
    return {}


def _growing(field: str, demands: Column, smallest: float, largest: float) -> str:
    """Sizes follow the square root, since the eye compares areas.

    A weight held as text that QGIS cannot read, such as '1 200', gives NULL and so the symbol's plain size.
    """
    most = float(np.max(demands, initial=0.0)) or 1.0
    return f"scale_linear(sqrt(try(to_real({qml.quoted(field)})) / {most!r}), 0, 1, {smallest}, {largest})"


def _facility_label(facilities: Table) -> str:
    label = '"name"'
    if "util" not in facilities.columns:
        return label
    return f"""concat({label}, ' (' || round(100 * "util") || '% full)')"""


def _aliases(name: LayerName, result: Result) -> dict[str, str]:
    trip = f"{result.trip_measure} ({result.unit})"
    shared = {"fac_id": "Facility", "cust_id": "Customer", "distance": trip.capitalize()}
    chain = {"serve_cost": "Cost to serve"} if result.has_chain else {}
    if result.share_label:
        shared |= {"share": result.share_label, "was_share": "Our share before"}
    if name == "customers":  # any other field is the user's own
        return shared | {"unserved": "Unserved"} | (_TODAY if result.change else {}) | chain
    return shared | {
        "name": "Name",
        "zone_id": "Zone",
        "existing": "Existing",
        "n_cust": "Customers",
        "demand": "Demand",
        "fixed_cost": "Fixed cost",
        "run_cost": "Running cost",
        "close_cost": "Closing cost",
        "trans_cost": "Transport cost",
        "inb_cost": "Inbound cost",
        "hand_cost": "Handling cost",
        "source_id": "Source",
        "comp_id": "Competitor",
        "attraction": "Attraction",
        "was_demand": "Demand before",
        "lost": "Demand lost",
        "from_own": "From our own",
        "from_comp": "From competitors",
        "from_none": "Newly reached",
        "cost": "Inbound cost" if name == "supply" else "Transport cost",
        "total_cost": "Total cost",
        "mean_dist": f"Mean {trip}",
        "max_dist": f"Longest {trip}",
        "capacity": "Capacity",
        "size": "Size",
        "load": "Load",
        "util": "Share of capacity used",
        "colour": "Colour",
        "saving": "Saving",
        "rank": "Rank",
        "extra_cost": "Extra cost",
        "max_extra": "Most extra cost",
    }
