"""Shades for the zones, by cost, and for the customers, by the share that comes to us."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.study.wording import format_number

# Warm greys: told apart by lightness alone, and quiet enough for the facilities' colours to stand out.
SHADES = ("#fcfaf5", "#efebe1", "#e0dbcf", "#cfc9bb", "#bbb4a5")
# Each is for a fifth of the range, from the lowest share up.
SHARE_SHADES = {
    "Under 20%": "#fde9a8",
    "20 to 40%": "#a8dab5",
    "40 to 60%": "#41b0c0",
    "60 to 80%": "#2672b0",
    "80% or more": "#1c2a78",
}


@dataclass(frozen=True)
class CostBand:
    lowest: float
    highest: float
    shade: str

    @property
    def label(self) -> str:
        return " – ".join(dict.fromkeys(map(format_number, (self.lowest, self.highest))))


def cost_bands(costs: Floats) -> list[CostBand]:
    """Bands with about as many open zones in each, cheapest first. Their ends are real zones' costs."""
    costs = np.sort(costs[~np.isnan(costs)])
    tops = np.unique(costs)
    if len(tops) > len(SHADES):
        tops = np.unique(np.quantile(costs, np.linspace(0, 1, len(SHADES) + 1)[1:], method="lower"))
    starts = np.append(0, np.searchsorted(costs, tops[:-1], side="right"))
    shades = np.linspace(0, len(SHADES) - 1, len(tops)).round().astype(int) if len(tops) > 1 else [1]
    return [
        CostBand(float(costs[start]), float(top), SHADES[shade])
        for start, top, shade in zip(starts, tops, shades, strict=False)  # all closed: no tops
    ]


def zone_shades(costs: Floats, bands: list[CostBand]) -> list[str | None]:
    """Each zone's shade, or None where it is closed."""
    shades = [*(band.shade for band in bands), None]  # NaN sorts after every cost
    return [shades[band] for band in np.searchsorted([band.highest for band in bands], costs)]


def share_bands(shares: Floats) -> Ints:
    return np.minimum(shares * len(SHARE_SHADES), len(SHARE_SHADES) - 1).astype(int)
