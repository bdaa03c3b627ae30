"""How strongly the competitors pull each customer. Pulls are logarithms, since a float may not hold them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.progress import counting, phase
from zfl_geo.solver.model.decay import Decay
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.inputs.decay import read_decay
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.travel import REACH_ROUNDING, Travel
from zfl_geo.study.wording import Warn


@dataclass(frozen=True)
class Competition:
    """For each customer."""

    pulls: Floats  # of all competitors together; -inf where they have none
    nearest: Floats  # the trip to the nearest of them


def measure_competition(scene: Scene, travel: Travel, warn: Warn) -> Competition | None:
    if scene.competitors is None or scene.attractions is None:
        return None
    pulls, nearest = np.full(len(scene.projected), -np.inf), np.full(len(scene.projected), np.inf)
    cut_off = []
    decay, points = _decay(scene, travel), scene.competitors.points
    with phase("Measuring the trips to the competitors"):
        for row in counting(range(len(points.xy))):
            lengths = travel.measure_competitor(row)
            pulls = np.logaddexp(pulls, pulls_at(scene, decay, lengths, scene.attractions.competitors[row]))
            nearest = np.minimum(nearest, lengths)
            cut_off += [row] * bool(np.isinf(lengths).all())
    if cut_off:
        rows = name_rows(points.layer, points.source[cut_off])
        warn(f"{points.layer.name}: no customer has a route to {rows}, so nothing is won there.")
    return Competition(pulls, nearest)


def competitors_pulls(scene: Scene, travel: Travel) -> Iterator[Floats]:
    """Of each in turn. They are measured again, since all of them together may not fit in memory."""
    assert scene.attractions is not None
    for row, attraction in enumerate(scene.attractions.competitors):
        yield pulls_at(scene, _decay(scene, travel), travel.measure_competitor(row), attraction)


def pulls_at(scene: Scene, decay: Decay, lengths: Floats, attractions: Floats | float) -> Floats:
    """No site pulls a customer from beyond its radius."""
    is_reached = lengths <= scene.customers.radii * REACH_ROUNDING
    return np.where(is_reached, decay.logs(lengths) + np.log(attractions), -np.inf)


def _decay(scene: Scene, travel: Travel) -> Decay:
    return read_decay(scene.options.decay or "", travel.account.unit)
