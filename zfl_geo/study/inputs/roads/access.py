"""Which lines are roads that the mode of travel may use, and what kind each is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.study.inputs.attributes.fields import match_field
from zfl_geo.study.inputs.roads.modes import CLASSES, FERRY_SPEED, MODES, MOTORWAYS, PUSHING_SPEED, Mode
from zfl_geo.study.inputs.roads.tags import Tags, Words

CLASS_KEYS = ("highway", "fclass")
NOT_ROADS = ("waterway", "railway", "barrier")  # fields of a layer that holds all of OpenStreetMap's lines
FERRIES = ("ferry", "shuttle_train")
FORBIDDEN = (
    *("no", "private", "restricted", "permit", "residents", "customers", "delivery", "use_sidepath"),
    *("agricultural", "forestry", "emergency", "military", "psv", "bus", "minibus", "taxi", "share_taxi"),
)
SMALL_WORKS = ("minor", "widening")  # values of `construction` that leave a road open
PERMITTED = ("yes", "designated", "permissive", "destination")


@dataclass(frozen=True)
class Kinds:
    """An entry for each feature of the layer."""

    is_osm: bool  # the layer has OpenStreetMap's classes
    forward: Bools  # its access tags let it be travelled as drawn, whatever its one-way code says
    backward: Bools
    usual_speeds: Floats
    rank: Floats  # a car's usual speed on the class, which tells main roads from side streets; 0 if unknown
    motorway: Bools
    ferry: Bools
    aloft: Bools  # a bridge, tunnel or ferry: it meets nothing between its ends

    @property
    def usable(self) -> Bools:
        return self.forward | self.backward


def classify(tags: Tags, mode: Mode) -> Kinds:
    classes = _classes(tags)
    ferry = tags["route"].among(FERRIES) | classes.among(["ferry"])
    known = classes.among(CLASSES) | ferry
    # Elsewhere a field named highway holds route numbers, or yes and no.
    is_osm = tags.is_packed or 2 * int(known.sum()) > int(classes.filled.sum())
    forward = backward = np.ones(len(ferry), dtype=bool)
    speeds = np.full(len(ferry), float(mode.usual_speed))
    if is_osm:
        forward, backward = _open_ways(tags, classes, ferry, mode)
        speeds = classes.map(
            lambda name: float((mode.speeds | mode.by_permission).get(name, mode.usual_speed))
        )
        speeds[_is_pushed(tags, mode)] = PUSHING_SPEED
    return Kinds(
        is_osm,
        forward,
        backward,
        np.where(ferry, FERRY_SPEED, speeds),
        classes.map(lambda name: float(MODES["car"].speeds.get(name, 0))),
        classes.among(MOTORWAYS),
        ferry,
        ferry | tags.says_yes("bridge") | tags.says_yes("tunnel"),
    )


def is_forbidden(tags: Tags, keys: Sequence[str]) -> Bools:
    """By the first of these access tags that each has."""
    return tags.first_of(*keys).map(lambda text: all(part.strip() in FORBIDDEN for part in text.split(";")))


def is_invited(tags: Tags, keys: Sequence[str]) -> Bools:
    return tags.first_of(*keys).map(lambda text: any(part.strip() in PERMITTED for part in text.split(";")))


def _classes(tags: Tags) -> Words:
    """OSMnx lists the classes of the ways that it has merged: "['residential', 'tertiary']"."""
    words = tags.first_of(*CLASS_KEYS)
    for key, walkway in (("man_made", "pier"), ("railway", "platform")):
        words = words.otherwise(Words(["", walkway], tags[key].among([walkway]).astype(np.intp)))
    return Words([re.sub(r"^\['(\w+)'.*", r"\1", text) for text in words.distinct], words.codes)


def _open_ways(tags: Tags, classes: Words, ferry: Bools, mode: Mode) -> list[Bools]:
    """Whether each line is open as drawn, and against that."""
    by_class = _suits(tags, classes, ferry, mode) | (_is_pushed(tags, mode) & classes.among(CLASSES))
    by_permission = ferry | classes.among(mode.speeds | mode.by_permission)
    passable = ~_is_impassable(tags, mode)
    ways = []
    for way in ("forward", "backward"):
        keys = [name for key in mode.access_keys for name in (f"{key}:{way}", key)]
        is_meant = by_class | (by_permission & is_invited(tags, keys[:-2]))  # access=yes invites nobody
        ways.append(is_meant & passable & ~is_forbidden(tags, keys))
    return ways


def _suits(tags: Tags, classes: Words, ferry: Bools, mode: Mode) -> Bools:
    """Whether the mode may use each line that has no access tag for it."""
    suits = classes.among(mode.speeds)
    if not (tags.is_packed or any(match_field(tags.layer, name) for name in NOT_ROADS)):
        suits |= ~classes.filled & ~ferry  # a road that the user has drawn in
    if mode is not MODES["car"]:
        return (suits | (ferry & ~tags["route"].among(["shuttle_train"]))) & ~tags.says_yes("motorroad")
    # A ferry that names walkers or bikes, and not cars, takes none. A yard's outline is no lane.
    takes_cars = ferry & ~is_invited(tags, ["foot"]) & ~is_invited(tags, ["bicycle"])
    return (suits | takes_cars) & ~tags.says_yes("area") & ~tags["service"].among(["emergency_access"])


def _is_impassable(tags: Tags, mode: Mode) -> Bools:
    closed = tags.says_yes("impassable") | tags["status"].among(["impassable"])
    closed |= tags.says_yes("construction") & ~tags["construction"].among(SMALL_WORKS)
    return closed if mode is MODES["walk"] else closed | tags["smoothness"].among(["impassable"])


def _is_pushed(tags: Tags, mode: Mode) -> Bools:
    return tags["bicycle"].among(["dismount"]) & (mode is MODES["bike"])
