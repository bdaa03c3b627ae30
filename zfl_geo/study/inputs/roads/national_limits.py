"""The speed limits, in km/h, that OpenStreetMap's codes such as DE:urban stand for."""

import math
import re

from zfl_geo.options import METRES_PER_UNIT

MPH = METRES_PER_UNIT["mi"] / METRES_PER_UNIT["km"]

# For each kind of road, the limit in most countries, and the countries that have another.
_LIMITS: dict[str, tuple[float, dict[float, str]]] = {
    "urban": (50, {30: "be-bru", 40: "ph", 60: "by kz ru uz za", 30 * MPH: "gb uk"}),
    "rural": (
        90,
        {70: "be-bru be-vlg se", 80: "ch dk fi fr ie nl no ph", 100: "at de uz za", 60 * MPH: "gb uk"},
    ),
    "trunk": (100, {110: "cz fr hu it"}),
    "motorway": (
        130,
        {
            100: "nl ph",
            110: "by kz no ru se uz",
            120: "be ch es fi ie pt za",
            140: "bg pl",
            70 * MPH: "gb uk",
        },
    ),
    "nsl_restricted": (30 * MPH, {20 * MPH: "gb-wls"}),
    "nsl_single": (60 * MPH, {}),
    "nsl_dual": (70 * MPH, {}),
    "bicycle_road": (30, {}),
    "living_street": (20, {7: "at de"}),  # which is walking pace
    "walk": (7, {}),
}


def national_limit(code: str) -> float:
    """Of a code in lower case, or else NaN. A region, as in be-vlg, may differ from its country."""
    region, _, kind = code.rpartition(":")
    if zone := re.fullmatch(r"zone:?(\d+)", code.partition(":")[2]):
        return float(zone[1]) * (MPH if region.startswith(("gb", "uk", "us")) else 1)
    usual, others = _LIMITS.get(kind, (math.nan, {}))
    names = (region, region.partition("-")[0])
    return next((limit for name in names for limit, where in others.items() if name in where.split()), usual)
