"""Which lines are roads that the mode of travel may use, and what kind each is."""

import re
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.study.inputs.fields import match_field
from zfl_geo.study.inputs.roads.modes import CLASSES, FERRY_SPEED, MODES, MOTORWAYS, Mode
from zfl_geo.study.inputs.roads.tags import Tags, Words

CLASS_KEYS = ("highway", "fclass")
NOT_ROADS = ("waterway", "railway", "barrier")  # fields of a layer that holds all of OpenStreetMap's lines
FORBIDDEN = (
    "no",
    "private",
    "agricultural",
    "forestry",
    "emergency",
    "military",
    "psv",
    "bus",
    "use_sidepath",
)
PERMITTED = ("yes", "designated", "permissive", "destination")


@dataclass(frozen=True)
class Kinds:
    """An entry for each feature of the layer."""

    is_osm: bool  # the layer has OpenStreetMap's classes
    usable: Bools
    usual_speeds: Floats
    rank: Floats  # a car's usual speed on the class, which tells main roads from side streets; 0 if unknown
    motorway: Bools
    ferry: Bools
    aloft: Bools  # a bridge, tunnel or ferry: it meets nothing between its ends


def classify(tags: Tags, mode: Mode) -> Kinds:
    classes = _classes(tags)
    ferry = tags["route"].among(["ferry"]) | classes.among(["ferry"])
    known = classes.among(CLASSES) | ferry
    # Elsewhere a field named highway holds route numbers, or yes and no.
    is_osm = tags.is_packed or 2 * int(known.sum()) > int(classes.filled.sum())
    usable, speeds = np.ones(len(ferry), dtype=bool), np.full(len(ferry), float(mode.usual_speed))
    if is_osm:
        usable = _is_open(tags, classes, ferry, mode)
        speeds = classes.map(
            lambda name: float((mode.speeds | mode.by_permission).get(name, mode.usual_speed))
        )
    return Kinds(
        is_osm,
        usable,
        np.where(ferry, FERRY_SPEED, speeds),
        classes.map(lambda name: float(MODES["car"].speeds.get(name, 0))),
        classes.among(MOTORWAYS),
        ferry,
        ferry | tags.says_yes("bridge") | tags.says_yes("tunnel"),
    )


def _classes(tags: Tags) -> Words:
    """OSMnx lists the classes of the ways that it has merged: "['residential', 'tertiary']"."""
    words = tags.first_of(*CLASS_KEYS)
    return Words([re.sub(r"^\['(\w+)'.*", r"\1", text) for text in words.distinct], words.codes)


def _is_open(tags: Tags, classes: Words, ferry: Bools, mode: Mode) -> Bools:
    by_class = classes.among(mode.speeds) | ferry
    if not (tags.is_packed or any(match_field(tags.layer, name) for name in NOT_ROADS)):
        by_class |= ~classes.filled  # a road that the user has drawn in
    if mode is not MODES["car"]:
        by_class &= ~tags.says_yes("motorroad")
    else:
        by_class &= ~tags.says_yes("area")  # the outline of a yard or square is no lane
    invited = tags.first_of(*mode.access_keys[:-1]).among(PERMITTED)
    by_permission = invited & classes.among(mode.speeds | mode.by_permission)
    forbidden = tags.first_of(*mode.access_keys).map(
        lambda text: all(part.strip() in FORBIDDEN for part in text.split(";"))
    )
    return (by_class | by_permission) & ~forbidden
