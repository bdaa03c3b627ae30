"""The Overpass API's JSON as a list of places. Only its nodes have a `lat` and a `lon` of their own."""

from collections.abc import Iterator
from typing import Any

Element = dict[str, Any]

_SHAPE = ("center", "bounds", "geometry", "nodes", "members")


def is_answer(value: Any) -> bool:
    elements = value.get("elements") if isinstance(value, dict) else None
    return isinstance(elements, list) and all(
        isinstance(element, dict) and element.get("type") in ("node", "way", "relation")
        for element in elements
    )


def places(elements: list[Element]) -> list[Element]:
    """Each way and relation at the middle of its bounds, as `out center` puts it. The untagged elements that
    only give those their shape are no places."""
    by_id = {(element["type"], element.get("id")): element for element in elements}
    parts = {part for element in elements for part in _parts(element)}
    found = []
    for element in elements:
        if not element.get("tags") and (element["type"], element.get("id")) in parts:
            continue
        place = {key: cell for key, cell in element.items() if key not in _SHAPE}
        points = list(_points(element, by_id))
        for axis in ("lat", "lon") if points else ():
            ordinates = [point[axis] for point in points]
            place[axis] = (min(ordinates) + max(ordinates)) / 2
        found.append(place)
    return found


def _parts(element: Element) -> list[tuple[Any, Any]]:
    members = [(member.get("type"), member.get("ref")) for member in _listed(element, "members")]
    return [*(("node", node) for node in element.get("nodes") or ()), *members]


def _points(element: Element, by_id: dict[tuple[str, Any], Element]) -> Iterator[Element]:
    bounds = element.get("bounds") or {}
    corners = [{axis: bounds.get(end + axis) for axis in ("lat", "lon")} for end in ("min", "max")]
    for given in ([element], [element.get("center") or {}], corners, _listed(element, "geometry")):
        if points := list(filter(_is_point, given)):
            yield from points
            return
    # Relations may hold each other, so those within one are not followed.
    parts = [by_id[part] for part in _parts(element) if part in by_id and part[0] != "relation"]
    for part in parts + _listed(element, "members"):
        yield from _points({key: cell for key, cell in part.items() if key != "members"}, by_id)


def _listed(element: Element, key: str) -> list[Element]:
    return [each for each in element.get(key) or () if isinstance(each, dict)]


def _is_point(point: Element) -> bool:
    return all(isinstance(point.get(axis), int | float) for axis in ("lat", "lon"))
