"""Classes of land cover, and the table of their speeds, as AccessMod has them."""

import re
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import (
    list_fields,
    match_field,
    name_rows,
    read_amounts,
    row_numbers,
)
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.inputs.roads.speeds import FASTEST
from zfl_geo.study.inputs.terrain.surface import PACE_AT_1_KMH, Surface
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import counted, listed

MODES = {
    "walking": r"walk(ing)?|(on )?foot",
    "bicycling": r"(bi)?cycl(e|ing)|bik(e|ing)",
    "motorized": r"motori[sz]ed|motor(bike|cycle)?|car|driv(e|ing)|boat",
}


class LandSpeeds(NamedTuple):
    """Each array has an entry for each class, in rising order."""

    name: str
    classes: Floats
    speeds: Floats  # km/h; 0 where it cannot be crossed, and NaN where the table does not say
    is_walked: Bools
    is_motorized: Bools


def read_land_speeds(layer: Layer) -> LandSpeeds:
    class_field, speed_field = (_required(layer, name) for name in ("class", "speed"))
    classes = parse_numbers(
        layer.columns[class_field], layer_name=layer.name, field=class_field, rows=row_numbers(layer)
    )
    if np.isnan(classes).any():
        raise InputError(
            f"{layer.name}: {class_field!r} is not a number in {name_rows(layer, np.isnan(classes))}. "
            "Give each class as its value in the raster."
        )
    speeds = read_amounts(layer, speed_field)
    if (speeds > FASTEST).any():
        raise InputError(
            f"{layer.name}: {speed_field!r} is over {FASTEST} in {name_rows(layer, speeds > FASTEST)}. "
            "Give speeds in km/h, and 0 for land that cannot be crossed."
        )
    modes = _modes(layer, speeds > 0)
    distinct, firsts, own = np.unique(classes, return_index=True, return_inverse=True)
    first, known = firsts[own], np.nan_to_num(speeds, nan=-1)
    if (differs := (known != known[first]) | (modes != modes[first])).any():
        raise InputError(
            f"{layer.name} has class {key_text(classes[differs][0])} more than once, in "
            f"{name_rows(layer, classes == classes[differs][0])}. Keep one, or choose with "
            "--land-speeds-where."
        )
    modes = modes[firsts]
    return LandSpeeds(layer.name, distinct, speeds[firsts], modes == "walking", modes == "motorized")


def cover_surface(layer: Layer, values: Floats, table: LandSpeeds) -> Surface:
    has_data, classes = ~np.isnan(values), table.classes.astype(values.dtype)
    rows = np.searchsorted(classes, values).clip(max=len(classes) - 1)
    if (unknown := has_data & ((classes[rows] != values) | np.isnan(table.speeds[rows]))).any():
        raise _no_speed(layer.name, values[unknown], table.name)
    with np.errstate(divide="ignore"):
        paces = np.where(has_data, (PACE_AT_1_KMH / table.speeds)[rows], np.inf)
    is_motorized = has_data & table.is_motorized[rows]
    # Where most of the land is driven over, that does not mark the roads.
    is_road = is_motorized & (2 * is_motorized.sum() < np.isfinite(paces).sum())
    return Surface(paces, table.is_walked[rows], is_road)


def _required(layer: Layer, name: str) -> str:
    if not len(layer.geometry):
        raise InputError(f"{layer.name} is empty: there are no rows to use for --land-speeds.")
    if (field := match_field(layer, name)) is None:
        raise InputError(
            f"{layer.name} has no field {name!r}. --land-speeds needs 'class', 'speed' in km/h and, if you "
            f"like, 'mode'. {list_fields(layer)}"
        )
    return field


def _modes(layer: Layer, is_crossed: Bools) -> np.ndarray:
    """With no such field, every class is walked."""
    if (field := match_field(layer, "mode")) is None:
        return np.full(len(is_crossed), "walking")
    texts = [key_text(cell).strip().lower() for cell in layer.columns[field].tolist()]
    modes = np.array(
        [next((mode for mode, words in MODES.items() if re.fullmatch(words, text)), "") for text in texts]
    )
    if (unknown := is_crossed & (modes == "")).any():
        raise InputError(
            f"{layer.name}: {field!r} is not understood in {name_rows(layer, unknown)} (first: "
            f"{texts[int(unknown.argmax())]!r}). Write WALKING, BICYCLING or MOTORIZED."
        )
    return modes


def _no_speed(name: str, values: Floats, table_name: str) -> InputError:
    classes, counts = np.unique(values, return_counts=True)
    if (classes % 1).any():
        return InputError(
            f"{name} holds fractions, such as {classes[classes % 1 > 0][0]:g}, and so not classes. If it was "
            "resampled, do that again by the nearest neighbour. If it is a friction, give it as --friction."
        )
    words = [
        f"{each:.0f} ({counted(int(count), 'cell')})" for each, count in zip(classes, counts, strict=True)
    ]
    return InputError(
        f"{table_name} has no speed for {'class' if len(words) == 1 else 'classes'} {listed(words, 20)} of "
        f"{name}. Give each one, or 0 if it cannot be crossed."
    )
