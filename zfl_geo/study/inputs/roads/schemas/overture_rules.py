"""What the rules of an Overture segment come to, as OpenStreetMap's tags."""

from typing import Any

Rule = dict[str, Any]

ACCESS_KEYS = {
    "vehicle": "vehicle",
    "motor_vehicle": "motor_vehicle",
    "car": "motorcar",
    "bicycle": "bicycle",
    "foot": "foot",
}
CAR = {"vehicle", "motor_vehicle", "car"}
# For each one-way tag: the access tag of its travellers, and the modes that take them in. A rule that names
# no mode is for `None`, and does not bind walkers to one direction.
ONEWAY_KEYS: dict[str, tuple[str, set[str | None]]] = {
    "oneway": ("motorcar", {None, *CAR}),
    "oneway:bicycle": ("bicycle", {None, "vehicle", "bicycle"}),
    "oneway:foot": ("foot", {"foot"}),
}
PURPOSES = {
    "at_destination": "destination",
    "as_customer": "customers",
    "to_deliver": "delivery",
    "to_farm": "agricultural",
    "for_forestry": "forestry",
}
FLAGS = {"is_bridge": "bridge", "is_tunnel": "tunnel", "is_link": "link"}
CLOSING_FLAGS = {"is_under_construction", "is_abandoned"}


def access_tags(rules: list[Rule]) -> dict[str, str]:
    """A later rule overrides an earlier one. But leave to use a street is not leave to go the wrong way, so
    rules with a heading are weighed apart."""
    rules = [rule for rule in rules if _always_holds(rule)]
    tags: dict[str, str] = {}
    for rule in rules:
        if _when(rule).get("heading"):
            continue
        value = _access(rule)
        for key in {ACCESS_KEYS.get(mode, "") if mode else "access" for mode in _modes(rule)} - {""}:
            # Leave for a few opens what was closed, and takes nothing from the rest.
            if not _is_for_some(rule) or (value != "no" and tags.get(key) not in ("yes", "destination")):
                tags[key] = value
    for key, (access_key, modes) in ONEWAY_KEYS.items():
        is_open = {
            _when(rule).get("heading"): rule["access_type"] != "denied"
            for rule in rules
            if modes.intersection(_modes(rule)) and not _is_for_some(rule)
        }
        forward, backward = is_open.get("forward", True), is_open.get("backward", True)
        tags[key] = "no" if forward == backward else "yes" if forward else "-1"
        if not (forward or backward):
            tags[access_key] = "no"
    return tags


def speed_tags(rules: list[Rule]) -> dict[str, str]:
    """A car's limit. Where the two directions differ, both are listed."""
    limits = {
        _when(rule).get("heading"): f"{limit['value']} {limit.get('unit') or 'km/h'}"
        for rule in rules
        if (limit := rule.get("max_speed"))
        and _always_holds(rule)
        and not _is_for_some(rule)
        and {None, *CAR}.intersection(_modes(rule))
    }
    return {"maxspeed": ";".join(dict.fromkeys(limits.values()))} if limits else {}


def flag_tags(rules: list[Rule]) -> dict[str, str]:
    flags = {flag for rule in rules for flag in rule.get("values") or ()}
    closed = {"closed": "yes"} if flags & CLOSING_FLAGS else {}
    return {key: "yes" for flag, key in FLAGS.items() if flag in flags} | closed


def subclass_tags(rules: list[Rule]) -> dict[str, str]:
    return {"link": "yes"} if any(rule.get("value") == "link" for rule in rules) else {}


def _when(rule: Rule) -> dict[str, Any]:
    return rule.get("when") or {}


def _modes(rule: Rule) -> list[str | None]:
    return _when(rule).get("mode") or [None]


def _always_holds(rule: Rule) -> bool:
    """Hours, and the size and weight of vehicles, are not modelled."""
    return not (_when(rule).get("during") or _when(rule).get("vehicle"))


def _is_for_some(rule: Rule) -> bool:
    return bool(_when(rule).get("using") or _when(rule).get("recognized"))


def _access(rule: Rule) -> str:
    if rule["access_type"] == "denied":
        return "no"
    if not _is_for_some(rule):
        return "yes"
    purposes = _when(rule).get("using") or ()
    return next((value for purpose, value in PURPOSES.items() if purpose in purposes), "private")
