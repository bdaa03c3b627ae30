"""Which kind of travel a study asks for."""

from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.direct import Direct
from zfl_geo.study.travel.geodesics import Geodesics
from zfl_geo.study.travel.pace import check_pace
from zfl_geo.study.travel.roads.travel import OnRoads
from zfl_geo.study.travel.tabled import Tabled
from zfl_geo.study.travel.terrain.travel import OverTerrain
from zfl_geo.study.travel.travel import Travel
from zfl_geo.study.wording import Warn


def choose_travel(scene: Scene, warn: Warn) -> Travel:
    if scene.inputs.matrix is not None:
        return Tabled(scene, scene.inputs.matrix, warn)
    if scene.terrain is not None:
        return OverTerrain(scene, scene.terrain, warn)
    if scene.roads is not None:
        return OnRoads(scene, scene.roads, warn)
    check_pace(scene.options)
    return Direct(scene) if scene.plane.chart is None else Geodesics(scene, scene.plane.chart)
