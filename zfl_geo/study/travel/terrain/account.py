"""What the terrain was, for the summary and the report."""

from zfl_geo.options import METRES_PER_HOUR
from zfl_geo.study.ground.terrain.terrain import Terrain
from zfl_geo.study.inputs.terrain.surface import PACE_AT_1_KMH
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.pace import SPEED_UNITS
from zfl_geo.study.travel.roads.account import DIRECTIONS
from zfl_geo.study.travel.travel import Account
from zfl_geo.study.wording import listed


def give_account(scene: Scene, terrain: Terrain) -> Account:
    options, inputs, grid = scene.options, scene.inputs, terrain.cells.grid
    in_unit = PACE_AT_1_KMH * METRES_PER_HOUR["kmh"] / METRES_PER_HOUR[options.speed_unit]
    speeds = dict.fromkeys(f"{in_unit / pace:.3g}" for pace in (terrain.paces.max(), terrain.paces.min()))
    added = {"slopes": inputs.elevation, "barriers": inputs.barriers, "roads": inputs.roads}
    extras = listed([name for name, given in added.items() if given])
    note = (
        f"Terrain: {len(terrain.passable):,} passable cells of the {grid.width:,} by {grid.height:,} used, "
        f"at {' to '.join(speeds)} {SPEED_UNITS[options.speed_unit]}{extras and f', with {extras}'}."
    )
    origins = [layer.name for layer in (inputs.friction, inputs.land_speeds, inputs.roads) if layer]
    return Account(
        "terrain" if options.direction == "outbound" else f"terrain, {options.direction}",
        f"over the terrain {DIRECTIONS[options.direction]}, by the quickest way",
        options.unit,
        notes=(note,),
        speeds=f"Speeds are those of {listed(origins)}, in any season and with no wait for transport.",
    )
