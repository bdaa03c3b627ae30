"""Points that lie so far from the others that they are likely to be slips."""

import numpy as np
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Floats
from zfl_geo.study.geometry import earth
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.inputs.features import Points, in_degrees
from zfl_geo.study.wording import Warn

SAMPLE = 2_000  # points; plenty to tell where the others are
MOST_SUSPECTS = 2_000

# Distances from the middle of the points, in radii of the circle that holds three quarters of them.
ALWAYS_STRAY = 50
STRAY_PAST_A_GAP = 10
STRAY_AT_ORIGIN = 3  # 0, 0 is where geocoders put what they cannot find
GAP = 3  # times as far out as the point before
OPEN_SEA_METRES = 400e3  # round 0°, 0°
# A slip is isolated by this many radii, and is this many times nearer to the others once it is undone.
ISOLATED = 0.75
NEARER = 8


def warn_of_strays(points: Points, projected: Floats, warn: Warn) -> None:
    if len(points.xy) < 4:
        return
    on_globe = in_degrees(points.layer.crs)
    places = earth.geocentric(points.xy) if on_globe else projected
    step = len(places) // SAMPLE + 1
    distances = np.linalg.norm(places - np.median(places[::step], axis=0), axis=1)
    radius = np.sort(distances[::step])[(len(distances[::step]) - 1) * 3 // 4]
    if radius == 0:
        return
    radii = distances / radius
    at_origin = ~points.xy.any(axis=1) & (points.layer.crs is not None)
    is_stray = radii > np.where(at_origin, STRAY_AT_ORIGIN, _first_gap(radii))
    if on_globe:
        if at_origin.any():
            nearest = np.linalg.norm(places[~at_origin] - places[at_origin.argmax()], axis=1).min()
            is_stray |= at_origin & (nearest > OPEN_SEA_METRES) & bool((points.xy % 1).any())
        is_stray |= _are_slips(points.xy, places, radii, radius)
    if len(stray := np.flatnonzero(is_stray)):
        x, y = points.xy[stray[0]]
        warn(
            f"{points.layer.name}: stray points, far from the others, in "
            f"{name_rows(points.layer, points.source[stray])} (first: {x:.7g}, {y:.7g}). "
            "They are kept, and may distort the plan."
        )


def _first_gap(radii: Floats) -> float:
    """The distance past which points are strays. A long tail of remote places has no gap."""
    outer = np.concatenate([[1.0], np.sort(radii[radii > 1])])
    after_gap = np.flatnonzero((outer[1:] > STRAY_PAST_A_GAP) & (outer[1:] > GAP * outer[:-1]))
    return min(float(outer[after_gap[0]]), ALWAYS_STRAY) if len(after_gap) else ALWAYS_STRAY


def _are_slips(lonlat: Floats, places: Floats, radii: Floats, radius: float) -> Bools:
    """Remote points that would lie among the others with their axes swapped, or with a sign changed."""
    slips = np.zeros(len(lonlat), dtype=bool)
    suspects = np.flatnonzero(radii > 1 + ISOLATED)
    if not len(suspects):
        return slips
    suspects = suspects[np.argsort(-radii[suspects])[:MOST_SUSPECTS]]
    others = places[radii <= 1 + ISOLATED]
    tree = KDTree(others[:: len(others) // SAMPLE + 1])
    apart = tree.query(places[suspects])[0]
    given = lonlat[suspects]
    for undone in (given[:, ::-1], given * [-1, 1], given * [1, -1], -given):
        near = tree.query(earth.geocentric(undone))[0]
        slips[suspects] |= (apart > ISOLATED * radius) & (near * NEARER < apart) & (near < radius / 2)
    return slips
