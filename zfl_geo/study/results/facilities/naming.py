"""What each facility is called."""

import numpy as np
from scipy.spatial import KDTree

from zfl_geo.arrays import Column, Ints
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions
from zfl_geo.study.wording import one_line

SETTLEMENT_METRES = 5_000  # one that is farther off gives no site its name


def name_places(study: Study, positions: Positions, origins: Ints) -> Column:
    """Each one's own name, else its zone's, else its street's, else its id; None if it has none of these."""
    book, count = study.names, len(origins)
    own, zones, zone_ids = (np.full(count, "", dtype=object) for _ in range(3))
    old = positions.existing
    if study.existing is not None:
        own[old] = book.existing.at(study.existing.points.source[positions.kept])
    if study.candidates is not None:
        own[~old] = book.candidates.at(study.candidates.points.source[origins[~old]])
    if (zoning := study.land.zoning) is not None:
        zoned = positions.zones != OUTSIDE
        zones[zoned] = book.zones.at(zoning.polygons.source[positions.zones[zoned]])
        zone_ids[zoned] = [f"Zone {key_text(zone)}" for zone in zoning.ids[positions.zones[zoned]].tolist()]
    streets = study.travel.streets(positions, book.streets)
    if book.customers.cells is not None and count:
        near = book.customers.at(study.customers.points.source[study.travel.nearest_customers(positions)])
    else:
        # A zone's name, or an id in words, says enough.
        is_bare = np.array([site is None or key_text(site).isdecimal() for site in positions.site_ids], bool)
        is_wanted = ~old & (zones == "") & is_bare
        near = [
            name * wanted
            for name, wanted in zip(_settlements(study, positions), is_wanted.tolist(), strict=True)
        ]
    names = [
        own[row] or _place(zones[row] or streets[row], near[row]) or _site(site) or one_line(zone_ids[row])
        for row, site in enumerate(positions.site_ids)
    ]
    return np.array([name or None for name in names], dtype=object)


def _settlements(study: Study, positions: Positions) -> list[str]:
    """The nearest town or village in an OpenStreetMap file of roads, or an empty text."""
    roads, plane = study.inputs.roads, study.plane
    known = roads.topology.settlements if roads and roads.topology else None
    if roads is None or known is None or not len(known.names) or not len(positions.projected):
        return [""] * len(positions.projected)
    places = plane.project(known.lonlat, roads.crs)
    shown = np.flatnonzero(np.isfinite(places).all(axis=1))
    farthest = SETTLEMENT_METRES * plane.metre
    nearest = KDTree(places[shown]).query(positions.projected, distance_upper_bound=farthest)[1]
    return [one_line(known.names[shown[each]]) if each < len(shown) else "" for each in nearest.tolist()]


def _place(area: str, customer: str) -> str:
    if not customer or customer == area:
        return area
    return f"{area}, near {customer}" if area else f"Near {customer}"


def _site(site_id: object) -> str:
    text = "" if site_id is None else one_line(key_text(site_id))
    return f"Site {text}" if text.isdecimal() else text
