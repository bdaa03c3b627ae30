"""The map's legend: a switch for each layer that the plan has, and the keys that explain it."""

from typing import Any

import numpy as np

from zfl_geo.study.results.layers.shading import SHARE_SHADES, cost_bands
from zfl_geo.study.results.result import Result
from zfl_geo.study.wording import format_number

# More lines than this would paint over the zones, so they start switched off.
MOST_LINES_SHOWN = 5_000

Key = dict[str, str]  # `symbol` names a swatch of map.css


def legend(result: Result, data: dict[str, Any]) -> list[dict[str, Any]]:
    entries: list[dict[str, Any]] = []

    def add(layer: str, label: str, *keys: Key | None, shown: bool = True) -> None:
        entries.append({"layer": layer, "label": label, "shown": shown, "keys": list(filter(None, keys))})

    customers, times, weight = data["customers"], data["times"], result.options.weight
    symbol, label = ("missed", "Not covered") if result.finding else ("hollow", "Unserved")
    existing = result.facilities.columns["existing"]
    add(
        "facilities",
        "Facilities",
        _key("existing", "Existing", existing.any()),
        _key("new", "New", "existing" in result.inputs and not existing.all()),
        _key("hint", "Click one to see where else it could stand", any(map(_can_move, data["facilities"]))),
    )
    for row, other in enumerate(data["others"]):
        add(
            f"other_{row}",
            f"{other['letter']}: {other['label']}",
            _key("other", "Where it differs" if other["sites"] else "No other site"),
        )
    if data["shared"]:
        add("shared", "Wanted by every scenario", _key("shared", "In each best plan"))
    if data["closed"]:
        add("closed", "Sites to close", _key("closing", "Closes"))
    if data["competitors"]:
        add("competitors", "Competitors", _key("competitor", "Competitor"))
    if data["supply"]:
        add("supply", "Supply", _key("source", "Source"), _key("flow", "Wider with more demand"))
    add(
        "customers",
        f"Customers: {result.share_label.lower()}" if result.share_label else "Customers",
        _key("customer", f"Sized by {weight}", np.ptp(result.customer_weights) > 0),
        *(_share_keys() if result.share_label else [_key(symbol, label, -1 in customers["facility"])]),
        shown=not result.customers_hide_times,
    )
    if worse_off := data["worse_off"]:
        is_whole = result.change is not None and len(worse_off["points"]) == result.change.worse_off_customers
        add(
            "worse_off",
            "Worse off",
            _key("worse", "Longer trip than today" if is_whole else "Trips that grow most"),
        )
    # Over terrain no trip is straight, and a share goes to no one facility.
    few_lines = len(customers["points"]) <= MOST_LINES_SHOWN and not (times or result.share_label)
    if data["roads"]:
        add("lines", "Routes", _key("route", "Wider with more demand"), shown=not result.share_label)
    else:
        add("lines", "Allocation lines", _key("dashed", "Split demand", customers["splits"]), shown=few_lines)
    would_clutter = data["coastlines"] or times or result.competitors  # among coasts they are mostly sea
    add("areas", "Service areas", shown=not would_clutter)
    if any("leeway" in facility for facility in data["facilities"]):
        add("leeway", "Leeway of all", _key("leeway", data["leeway_label"]), shown=False)
    if data["radius"]:
        add("radius", data["radius"]["label"])
    if data["candidates"]:
        add("candidates", "Candidate sites", _key("candidate", "Could be built on"))
    if data["excluded"]:
        add("excluded", "Exclusions", _key("excluded", "No building"))
    if data["roads"]:
        add("roads", "Roads" if data["roads"]["all_roads"] else "Main roads")
    if times:
        bands = zip(times["names"], times["shares"], times["colours"], strict=True)
        keys = (
            {"symbol": "shade", "label": f"{name}: {share}", "colour": fill} for name, share, fill in bands
        )
        add("times", "Travel time, and its share of demand", *keys)
    if data["zones"]:
        add("zones", zone_cost_label(result), *_zone_keys(result), shown=not times)
    if data["coastlines"]:
        add("coastlines", "Coasts and borders")
    if data["basemap"]:
        add("basemap", "Basemap (online)", shown=data["basemap"]["shown"])
    return entries


def zone_cost_label(result: Result) -> str:
    options = result.options
    if not has_land_costs(result):
        return "Open land"
    if options.cost in (None, "cost") and options.cost_factor == 1:
        return "Zone cost"
    factor = "" if options.cost_factor == 1 else f" × {format_number(options.cost_factor)}"
    return f"Zone cost ({options.cost}{factor})"


def has_land_costs(result: Result) -> bool:
    return result.zones is not None and bool(np.nansum(result.zones.columns["cost"]))


def closed_outside_zones(result: Result) -> bool:
    return result.zones is not None and result.options.outside_cost is None and result.candidates is None


def _can_move(facility: dict[str, Any]) -> bool:
    return bool(facility["runner_ups"] or facility.get("leeway"))


def _share_keys() -> list[Key | None]:
    return [{"symbol": "share", "label": label, "colour": shade} for label, shade in SHARE_SHADES.items()]


def _zone_keys(result: Result) -> list[Key | None]:
    assert result.zones is not None
    costs, options = result.zones.columns["cost"], result.options
    keys: list[Key | None] = []
    for band in cost_bands(costs) if has_land_costs(result) else []:
        keys.append({"symbol": "shade", "label": band.label, "colour": band.shade})
    keys.append(_key("closed", "Closed: no cost given", np.isnan(costs).any()))
    keys.append(_key("outside", "Closed: in no zone", closed_outside_zones(result)))
    if options.outside_cost is not None:
        keys.append(_key("open", f"In no zone: {format_number(options.outside_cost * options.cost_factor)}"))
    return keys


def _key(symbol: str, label: str, needed: object = True) -> Key | None:
    return {"symbol": symbol, "label": label} if needed else None
