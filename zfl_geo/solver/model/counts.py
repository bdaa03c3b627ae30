"""How many facilities a plan may build and keep, and those limits and a budget as `Rows`."""

from typing import NamedTuple

import numpy as np

from zfl_geo.solver.model.plots import Plots
from zfl_geo.solver.model.rows import Rows

ROUNDING = 1 + 1e-10  # A budget or a load that is met exactly must not fail on the last digits.

Range = tuple[float, float]  # the fewest and the most, which may be inf


class Counts(NamedTuple):
    new: Range
    kept: Range  # of the facilities that may close
    both: Range

    def tightened(self) -> "Counts":
        """With each range cut to what the other two allow."""
        new, kept, both = self
        new = max(new[0], both[0] - kept[1]), min(new[1], both[1] - kept[0])
        kept = max(kept[0], both[0] - new[1]), min(kept[1], both[1] - new[0])
        return Counts(new, kept, (max(both[0], new[0] + kept[0]), min(both[1], new[1] + kept[1])))

    @property
    def are_possible(self) -> bool:
        return all(least <= most for least, most in self)


def rows_for(land: Plots, counts: Counts, useful: int, demand: float) -> Rows:
    """The count is that of the new and the kept facilities together. A row that it implies is left out.

    No cheapest plan needs more than `useful` new facilities, unless they make up a count.
    """
    forced = max(counts.new[0], counts.both[0] - counts.kept[0])
    budget, most_new = land.budget * ROUNDING, int(min(max(forced, useful), counts.new[1]))
    if budget < np.inf and most_new > 0:
        most_new = int((np.cumsum(land.outlays[land.fillers(most_new, are_new=True).plots]) <= budget).sum())
    new, kept, both = counts = counts._replace(new=(counts.new[0], most_new)).tightened()
    rows = Rows.counting(int(both[0]), int(both[1]) if counts.are_possible else -1, len(land))
    if land.min_load:
        rows = rows.with_min_load(demand * ROUNDING / land.min_load)
    if land.new.any() and not land.new.all():
        closable, is_old = land.closable_count, 1.0 * ~land.new
        least, most = (kept[0] or -np.inf), (kept[1] if kept[1] < min(closable, both[1]) else np.inf)
        rows = rows.adding(is_old, least, most)
        least = new[0] if new[0] > max(both[0] - kept[1], 0) else -np.inf
        rows = rows.adding(1 - is_old, least, new[1] if new[1] < both[1] - kept[0] else np.inf)
    if land.outlays.max() * most_new > budget:
        # In units of about one facility, its multiplier is of the same size as the others.
        unit = budget / most_new or float(land.outlays.max())
        rows = rows.adding(land.outlays / unit, most=budget / unit)
    if most_new and (unusable := (land.outlays > budget) | (land.capacities < land.min_load)).any():
        rows = rows.adding(1.0 * unusable, most=0)
    return rows
