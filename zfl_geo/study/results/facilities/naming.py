"""What each facility is called."""

import numpy as np

from zfl_geo.arrays import Column, Ints
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions
from zfl_geo.study.wording import one_line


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
    near = [""] * count
    if book.customers.cells is not None and count:
        near = book.customers.at(study.customers.points.source[study.travel.nearest_customers(positions)])
    names = [
        own[row] or _place(zones[row] or streets[row], near[row]) or _site(site) or one_line(zone_ids[row])
        for row, site in enumerate(positions.site_ids)
    ]
    return np.array([name or None for name in names], dtype=object)


def _place(area: str, customer: str) -> str:
    if not customer or customer == area:
        return area
    return f"{area}, near {customer}" if area else f"Near {customer}"


def _site(site_id: object) -> str:
    text = "" if site_id is None else one_line(key_text(site_id))
    return f"Site {text}" if text.isdecimal() else text
