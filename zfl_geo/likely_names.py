"""The option that was probably meant by a name that is none. Imports nothing heavy."""

import difflib
from collections.abc import Collection

# What other tools, and everyday speech, call our options. Spelling alone would suggest something else.
SYNONYMS = {
    "max_distance": "radius range reach cutoff threshold distance max_time service_radius impedance_cutoff",
    "facilities": "p n k count number sites stores depots",
    "customers": "clients points demand_points input",
    "weight": "demand population",
    "roads": "network streets osm",
    "travel": "mode profile",
    "candidates": "plots parcels",
    "time_limit": "timeout",
    "out": "output",
    "report": "html map",
    "overwrite": "force",
    "jobs": "workers processes cores",
}


def likely_name(name: str, known: Collection[str]) -> str | None:
    """Both are written as Python keywords."""
    name = name.casefold().replace("-", "_")
    meant = {
        other: option for option, others in SYNONYMS.items() if option in known for other in others.split()
    }
    meant |= {option: option for option in known}
    return next((meant[near] for near in difflib.get_close_matches(name, meant, n=1, cutoff=0.7)), None)


def unknown_option(name: str, known: Collection[str]) -> str:
    likely = likely_name(name, known)
    return f"There is no option {name!r}." + (f" Did you mean {likely!r}?" if likely else "")
