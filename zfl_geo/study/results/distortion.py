"""How wrong one plane is. That depends on how long the trips are, so it is measured on the plan's own."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.options import METRES_PER_UNIT
from zfl_geo.study.ground import earth
from zfl_geo.study.prepare import Study
from zfl_geo.study.results.positions import Positions
from zfl_geo.study.results.tables import Flows

LIMIT = 0.01
SAMPLE = 20_000  # flows


@dataclass(frozen=True)
class Distortion:
    """Relative errors of the plane's distances against the globe's."""

    worst: float = 0.0
    overall: float = 0.0

    @property
    def voids_bound(self) -> bool:
        """A proof for so different a problem would say nothing of the user's."""
        return self.overall > LIMIT

    def warnings(self, study: Study) -> list[str]:
        if self.worst <= LIMIT:
            return []
        advice = "Solve regions apart" if study.options.crs is None else "Leave out --crs"
        no_bound = " So no bound is proven." if self.voids_bound else ""
        return [
            f"The data is too wide for one plane to hold 1%: distances are off by up to {self.worst:.1%}, "
            f"and the transport cost by {self.overall:.2%}.{no_bound} {advice} for more accuracy."
        ]


def measure_distortion(study: Study, positions: Positions, flows: Flows) -> Distortion:
    plane = study.plane
    sample = np.flatnonzero(flows.distance > 0)
    sample = sample[:: len(sample) // SAMPLE + 1]
    if plane.true_scale or not len(sample):
        return Distortion()
    customer = flows.customer[sample]
    start, end = study.projected[customer], positions.projected[flows.facility[sample]]
    planned = np.hypot(*(end - start).T) / study.scale[customer] * METRES_PER_UNIT[plane.unit]
    true = earth.ground_distance(plane.unproject(start, plane.wgs84), plane.unproject(end, plane.wgs84))
    demand = flows.demand[sample] if flows.demand[sample].any() else np.ones(len(sample))
    return Distortion(
        worst=float((np.abs(planned - true) / np.maximum(true, 1)).max()),
        overall=float(abs(demand @ (planned - true)) / (demand @ np.maximum(true, 1))),
    )
