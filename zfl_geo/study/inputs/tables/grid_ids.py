"""The ids of Europe's statistical grids, which spell out each cell's size and its south-west corner."""

import re
from typing import NamedTuple

EUROPEAN_GRID = 3035  # the EPSG code of the ids that state none

GRID_ID = re.compile(
    r"\s*(?:CRS(?P<crs>\d{4,5})RES)?(?P<size>[1-9]\d*)(?P<unit>k?m)"
    r"(?:N(?P<north>\d+)E(?P<east>\d+)|E(?P<east_first>\d+)N(?P<north_last>\d+))\s*\Z",
    re.IGNORECASE,
)


class Cell(NamedTuple):
    west: float
    south: float
    size: float
    epsg: int | None


def cell_of(text: str) -> Cell | None:
    """The short form drops as many zeros from the corner as the size in metres ends with.

    >>> cell_of("CRS3035RES1000mN3000000E4220000")[:3] == cell_of("1kmN3000E4220")[:3]
    True
    """
    parts = GRID_ID.match(text)
    if parts is None:
        return None
    size = int(parts["size"]) * (1000 if parts["unit"].lower() == "km" else 1)
    scale = 1 if parts["crs"] else 10 ** (len(str(size)) - len(str(size).rstrip("0")))
    east, north = int(parts["east"] or parts["east_first"]), int(parts["north"] or parts["north_last"])
    return Cell(east * scale, north * scale, size, int(parts["crs"]) if parts["crs"] else None)
