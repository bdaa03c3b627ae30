"""A scene with its way of travel: all that the objectives and the results are worked out from."""

from dataclasses import dataclass

from zfl_geo.study.competition import Competition
from zfl_geo.study.inputs.names import Namebook
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.travel import Travel


@dataclass(frozen=True)
class Study(Scene):
    travel: Travel
    names: Namebook
    warnings: list[str]
    competition: Competition | None = None
