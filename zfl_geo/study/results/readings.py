"""What was read of each layer, so that a wrong sheet, a lost row or a misread number shows at a glance."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Floats
from zfl_geo.study.inputs.features import are_coordinates
from zfl_geo.study.inputs.placement.georeference import layers_of
from zfl_geo.study.layer import Layer
from zfl_geo.study.layer.grid import MOST_CELLS_DRAWN
from zfl_geo.study.scene import Scene
from zfl_geo.study.wording import counted, format_number

_EXTENT_FIGURES = 3  # of the extent's longer side


@dataclass(frozen=True)
class Reading:
    role: str
    layer: str
    rows: int  # that are used
    weight: float | None  # the customers' total
    extent: list[float] | None  # west, south, east and north, in the layer's CRS
    crs: str | None
    notes: list[str]
    noun: str = "row"

    @property
    def title(self) -> str:
        return self.role.replace("_", " ").capitalize()

    @property
    def text(self) -> str:
        facts = [counted(self.rows, self.noun)]
        if self.weight is not None:
            facts.append(f"total weight {format_number(self.weight)}")
        if self.extent is not None:
            facts.append(_extent_text(self.extent) + (f" ({self.crs})" if self.crs else ""))
        return "; ".join([", ".join(facts), *self.notes])


def readings_of(scene: Scene) -> list[Reading]:
    sites = {"existing": scene.existing, "candidates": scene.candidates, "competitors": scene.competitors}
    used = {"customers": scene.customers.points} | {role: each.points for role, each in sites.items() if each}
    readings = []
    for role, layer in layers_of(scene.inputs):
        if role == "land_speeds":
            readings.append(Reading(role, layer.name, len(layer.geometry), None, None, None, layer.notes))
            continue
        if points := used.get(role):
            rows, boxes = int(np.count_nonzero(np.bincount(points.source))), np.tile(points.xy, 2)
        else:
            zoning = scene.land.zoning if role == "zones" else None
            boxes = shapely.bounds(zoning.polygons.shapes if zoning else layer.geometry)
            boxes = boxes[are_coordinates(boxes)]
            rows = len(boxes)
        weight = float(scene.customers.demand.sum()) if role == "customers" else None
        readings.append(_reading(role, layer, rows, boxes, weight))
    return readings


def _reading(role: str, layer: Layer, rows: int, boxes: Floats, weight: float | None) -> Reading:
    noun = "row" if layer.grid is None else "cell"
    unused = len(layer.geometry) - rows
    notes = [*layer.notes, *([f"could not use {counted(unused, f'other {noun}')}"] if unused else [])]
    if role == "zones" and layer.grid is not None and rows > MOST_CELLS_DRAWN:
        notes.append("maps show blocks of cells, each at its lowest cost")
    if layer.raster is not None:
        rows, noun = layer.raster.grid.whole.size, "cell"
    if not layer.is_placed or not rows:
        return Reading(role, layer.name, rows, weight, None, None, notes)
    extent = boxes[:, :2].min(axis=0).tolist() + boxes[:, 2:].max(axis=0).tolist()
    return Reading(role, layer.name, rows, weight, extent, layer.crs.name if layer.crs else None, notes, noun)


def _extent_text(extent: list[float]) -> str:
    west, south, east, north = extent
    side = max(east - west, north - south) or 0.01
    decimals = min(max(_EXTENT_FIGURES - 1 - int(np.floor(np.log10(side))), 0), 12)
    return f"x {west:.{decimals}f} to {east:.{decimals}f}, y {south:.{decimals}f} to {north:.{decimals}f}"
