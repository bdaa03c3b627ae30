"""The sites that the first screen names."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.report.places import has_names, position_label, positions
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.size_mix import named_sizes, size_mix
from zfl_geo.study.wording import counted

MOST_SITES, MOST_CHANGES = 12, 6  # named in a list that stands alone, and in each of several
SHORT_NAME = 18  # characters

Site = tuple[int | None, str]  # its row among the facilities, or None if it closes, and its name


@dataclass(frozen=True)
class SiteList:
    heading: str
    sites: list[Site]
    more: int

    @classmethod
    def of(cls, heading: str, sites: list[Site], most: int) -> "SiteList":
        named = len(sites) if len(sites) <= most else most - 1
        return cls(heading, sites[:named], len(sites) - named)

    @property
    def is_paired(self) -> bool:
        """Whether the names suit two columns."""
        return len(self.sites) > 4 and bool(np.median([len(name) for _, name in self.sites]) <= SHORT_NAME)


def site_lists(result: Result) -> list[SiteList]:
    """What closes, opens and stays; or the new sites; or else the existing. Those with no name go by their
    coordinates."""
    fields = result.facilities.columns
    names = fields["name"].tolist() if has_names(result) else positions(result, result.facilities)
    if size_mix(result):
        sizes = named_sizes(result, fields["size"])
        names = [f"{name} ({size})" if size else name for name, size in zip(names, sizes, strict=True)]
    old: list[Site] = [(row, names[row]) for row in np.flatnonzero(fields["existing"]).tolist()]
    new: list[Site] = [(row, names[row]) for row in np.flatnonzero(~fields["existing"]).tolist()]
    if result.closed is not None and not result.is_today:
        closed: list[Site] = [(None, name) for name in result.closed.columns["name"]]
        groups = {"Close": closed, "Open": new, "Keep": old}
        return [SiteList.of(heading, sites, MOST_CHANGES) for heading, sites in groups.items() if sites]
    heading = "Where to build" if new else "Today's sites"
    if new and result.candidates is not None:
        heading += f": {len(new):,} of {counted(len(result.candidates.columns['cost']), 'candidate')}"
    elif new and not has_names(result):
        heading += f" ({position_label(result)})"
    return [SiteList.of(heading, new or old, MOST_SITES)] if new or old else []
