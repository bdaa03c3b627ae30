"""How cars are driven on an empty road, as `--pace typical` has it. Speeds are in km/h.

The share of the limit and the time to give way are fitted to OSRM's car times on five extracts. The
benchmarks repeat the comparison.
"""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.study.inputs.roads.tags import Tags

SHARE_OF_LIMIT = 0.8  # bends, parked cars and crossings keep the mean under the limit
GIVE_WAY_SECONDS = 1.0  # at a junction, on any but its main road. Towns of short blocks are slower for it
SIGNAL_SECONDS = 2.0  # as OSRM has it

# For each tag, the most that can be driven where it has one of these values.
_ROUGH: dict[str, dict[float, str]] = {
    "surface": {
        60: "compacted fine_gravel paving_stones bricks",
        40: "unpaved gravel pebblestone ground dirt grass wood sett",
        30: "cobblestone unhewn_cobblestone clay",
        20: "earth sand rock rocky stone",
        10: "mud",
    },
    "tracktype": {40: "grade2", 30: "grade3", 20: "grade4 grade5"},
    "smoothness": {40: "bad", 20: "very_bad", 10: "horrible", 5: "very_horrible"},
}


def surface_speeds(tags: Tags) -> Floats:
    """The most that each line's surface allows."""
    return np.min([_allowed(tags, key) for key in _ROUGH], axis=0)


def _allowed(tags: Tags, key: str) -> Floats:
    speeds = {value: float(speed) for speed, values in _ROUGH[key].items() for value in values.split()}
    return tags[key].map(lambda text: speeds.get(text, np.inf))
