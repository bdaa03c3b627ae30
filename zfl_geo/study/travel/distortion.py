"""How wrong one plane is. That depends on how long the trips are, so it is measured on the plan's own."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.study.geometry import earth
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.travel import Doubts, Positions, Trips

LIMIT = 0.01
SAMPLE = 20_000  # trips


def measure_distortion(
    scene: Scene, scales: Floats, positions: Positions, trips: Trips, demand: Floats
) -> Doubts:
    plane, step = scene.plane, len(demand) // SAMPLE + 1
    if plane.true_scale or not len(demand):
        return Doubts()
    start, end = scene.projected[trips.customer[::step]], positions.projected[trips.facility[::step]]
    planned = np.hypot(*(end - start).T) / scales[trips.customer[::step]]
    true = earth.ground_distance(plane.unproject(start, plane.wgs84), plane.unproject(end, plane.wgs84))
    demand = demand[::step] if demand[::step].any() else np.ones(len(true))
    worst = (np.abs(planned - true) / np.maximum(true, 1)).max()
    overall = abs(demand @ (planned - true)) / (demand @ np.maximum(true, 1))
    if worst <= LIMIT:
        return Doubts()
    # A proof for so different a problem would say nothing of the user's.
    voids_bound = bool(overall > LIMIT)
    advice = "Solve regions apart" if scene.options.crs is None else "Leave out --crs"
    warning = (
        f"The data is too wide for one plane to hold 1%: distances are off by up to {worst:.1%}, "
        f"and the transport cost by {overall:.2%}.{' So no bound is proven.' if voids_bound else ''} "
        f"{advice} for more accuracy."
    )
    return Doubts((warning,), voids_bound)
