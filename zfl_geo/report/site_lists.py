"""The sites that the first screen names."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zfl_geo.report.number_formats import demand_writer
from zfl_geo.report.places import position_label, positions
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import money_in_period
from zfl_geo.study.results.text.people import people
from zfl_geo.study.results.text.size_mix import named_sizes, size_mix
from zfl_geo.study.wording import counted

MOST_SITES, MOST_CHANGES = 12, 6  # named in a list that stands alone, and in each of several
SHORT_NAME = 18  # characters


class Site(NamedTuple):
    row: int | None  # among the facilities; None if it closes
    name: str
    note: str = ""  # what it adds, and where it is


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
    def has_notes(self) -> bool:
        return any(site.note for site in self.sites)

    @property
    def is_paired(self) -> bool:
        """Whether the names suit two columns."""
        return len(self.sites) > 4 and bool(np.median([len(site.name) for site in self.sites]) <= SHORT_NAME)


def site_lists(result: Result) -> list[SiteList]:
    """What closes, opens and stays; or the new sites; or else the existing. Those with no name go by their
    coordinates."""
    fields = result.facilities.columns
    places = positions(result, result.facilities)
    is_named = [name != f"Facility {row}" for row, name in enumerate(fields["name"], 1)]
    names = [
        name if named else place or name
        for name, place, named in zip(fields["name"], places, is_named, strict=True)
    ]
    if size_mix(result):
        sizes = named_sizes(result, fields["size"])
        names = [f"{name} ({size})" if size else name for name, size in zip(names, sizes, strict=True)]
    old = [Site(row, names[row]) for row in np.flatnonzero(fields["existing"]).tolist()]
    new = [
        Site(row, names[row], _note(result, row, places[row] * is_named[row]))
        for row in np.flatnonzero(~fields["existing"]).tolist()
    ]
    if result.closed is not None and not result.is_today:
        closed = [Site(None, name) for name in result.closed.columns["name"]]
        groups = {"Close": closed, "Open": new, "Keep": old}
        return [SiteList.of(heading, sites, MOST_CHANGES) for heading, sites in groups.items() if sites]
    heading = ("The plan's new sites" if result.is_given else "Where to build") if new else "Today's sites"
    if new and result.candidates is not None and not result.is_given:
        heading += f": {len(new):,} of {counted(len(result.candidates.columns['cost']), 'candidate')}"
    elif new and not any(is_named[site.row or 0] for site in new):
        heading += f" ({position_label(result)})"
    return [SiteList.of(heading, new or old, MOST_SITES)] if new or old else []


def _note(result: Result, row: int, place: str) -> str:
    """Empty where there is nothing yet to add to, and the total says it all."""
    fields, saving = result.facilities.columns, result.what_if.savings[row]
    if "existing" not in result.inputs and result.finding is None:
        return ""
    verb, demand = ("Adds", fields["adds"][row]) if "adds" in fields else ("Serves", fields["demand"][row])
    text = (
        f"{verb} {people(demand) if result.counts_people else f'a demand of {demand_writer(result)(demand)}'}"
    )
    if 0 < saving < np.inf:
        text = f"Saves {money_in_period(result, saving)}"
    return " · ".join(filter(None, [text, place]))
