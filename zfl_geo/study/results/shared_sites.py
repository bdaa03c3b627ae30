"""The sites that plans have in common."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from zfl_geo.arrays import Bools, Floats
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.results.result import Result

# Free sites of two plans seldom coincide, so those within this share of the customers' extent count as one.
NEAR_SHARE = 0.02


@dataclass(frozen=True)
class SharedSites:
    """Those of one plan that all the others have too. Sites that may not close are left out."""

    result: Result
    rows: list[int]  # among its facilities
    nearness: str  # how near counts as the same site, or empty where only the very same one does


def shared_sites(results: Sequence[Result]) -> SharedSites:
    first = results[0]
    is_shared = ~first.facilities.columns["existing"] | first.options.may_close
    for other in results[1:]:
        is_shared &= has_twin(first, other)
    return SharedSites(first, np.flatnonzero(is_shared).tolist(), _nearness_text(first))


def has_twin(result: Result, other: Result, share: float = NEAR_SHARE) -> Bools:
    """For each facility, whether the other plan has one of its own within this share of the extent."""
    ours, theirs = result.facilities, other.facilities
    if ours.geometry is None or theirs.geometry is None:
        ids = ([key_text(each) for each in table.columns["site_id"].tolist()] for table in (ours, theirs))
        is_same = np.equal.outer(*(np.array(each, dtype=object) for each in ids)).astype(bool)
    else:
        reach = (
            np.where(ours.columns["existing"], 0.0, _nearness(result, share))
            + result.what_if.study.plane.hair
        )
        is_same = cdist(_places(result, result), _places(other, result)) <= reach[:, None]
    is_same &= ours.columns["existing"][:, None] == theirs.columns["existing"]
    rows, columns = linear_sum_assignment(is_same, maximize=True)
    return np.isin(np.arange(len(is_same)), rows[is_same[rows, columns]])


def _places(result: Result, in_plane_of: Result) -> Floats:
    points = shapely.get_coordinates(result.facilities.geometry)
    return in_plane_of.what_if.study.plane.project(points, result.crs).reshape(-1, 2)


def _nearness(result: Result, share: float = NEAR_SHARE) -> float:
    """In the plane's units."""
    plane = result.what_if.study.plane
    if result.candidates is not None:
        return 0.0
    return float(f"{share * plane.extent / plane.metre:.1g}") * plane.metre


def _nearness_text(result: Result) -> str:
    length = _nearness(result) / result.what_if.study.plane.metre
    if not length or result.crs is None:
        return f"{length:g} units" if length else ""
    return f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
