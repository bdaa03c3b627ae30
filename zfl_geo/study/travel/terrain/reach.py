"""Points that are on no passable cell, and customers that no way leads to."""

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.errors import NoPlanError
from zfl_geo.study.ground.terrain.terrain import Terrain
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.roads.reach import length_text
from zfl_geo.study.travel.travel import refuse_cut_off_sources
from zfl_geo.study.wording import Warn, counted, format_number, named


def nodes_of(points: Points, terrain: Terrain, scene: Scene, warn: Warn) -> Ints:
    are_sites, layer, name = points is not scene.customers.points, points.layer, terrain.cells.layer.name
    nodes, moves = terrain.nodes_at(points.xy, layer.crs, scene.plane, are_sites=are_sites)

    def rows(chosen: Bools) -> str:
        text = name_rows(layer, np.unique(points.source[chosen]))
        return text if layer.grid is None else text.replace("row", "cell")

    if (moved := (moves > 0) & (moves < np.inf)).any():
        warn(
            f"{layer.name}: moved {counted(int(moved.sum()), 'point')} from impassable land to the nearest "
            f"passable cell, by up to {length_text(moves[moved].max(), scene)}: {rows(moved)}."
        )
    if (off := moves == np.inf).any():
        warn(
            f"{layer.name}: no trip can reach {counted(int(off.sum()), 'point')} outside {name}: "
            f"{rows(off)}. Give a raster that covers the whole study."
        )
    return nodes


def cut_off_text(scene: Scene, is_cut_off: Bools) -> str:
    """To follow "There is no way to"."""
    demand, ids = scene.customers.demand, scene.customers.ids
    weight = f", with a weight of {format_number(demand[is_cut_off].sum())}" * bool(
        scene.customers.weight_field
    )
    return f"{counted(int(is_cut_off.sum()), 'customer')}{weight} ({named('id', ids[is_cut_off])})"


def check_sources(scene: Scene, terrain: Terrain, sources: Ints, customers: Ints) -> None:
    is_cut_off = ~np.isin(terrain.pieces[sources], terrain.pieces[customers])
    refuse_cut_off_sources(scene, is_cut_off, f"no way to any customer on {terrain.cells.layer.name}")


def check_pieces(scene: Scene, terrain: Terrain, customers: Ints, existing: Ints, most: int) -> None:
    """Raise NoPlanError where the customers are on more separate pieces than there are facilities for."""
    piece = terrain.pieces
    is_off, own = customers >= len(terrain.passable), piece[customers]
    wanting, sizes = np.unique(own[~np.isin(own, piece[existing]) & ~is_off], return_counts=True)
    if (is_cut_off := is_off | np.isin(own, wanting[np.argsort(-sizes, kind="stable")[most:]])).any():
        more = "" if is_off.any() else f"build at least {len(wanting):,}, "
        raise NoPlanError(
            f"With --facilities {scene.options.facilities} there is no way to "
            f"{cut_off_text(scene, is_cut_off)}. Impassable land cuts them off, or they are outside "
            f"{terrain.cells.layer.name}. Open a way, {more}or allow --unserved-cost.",
            customers=np.flatnonzero(is_cut_off).tolist(),
        )
