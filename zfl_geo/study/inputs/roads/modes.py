"""Cars, bikes and walkers: the OpenStreetMap classes of road that each may use, and how fast, in km/h."""

from dataclasses import dataclass

FERRY_SPEED = 20.0
PUSHING_SPEED = 4.0  # of a bike, where its rider must dismount


@dataclass(frozen=True)
class Mode:
    speeds: dict[str, float]  # on the classes that are open to it
    by_permission: dict[str, float]  # on those that are open only where a tag for this mode says so
    access_keys: tuple[str, ...]  # the most specific first
    oneway_keys: tuple[str, ...]
    barriers: tuple[str, ...]  # the kinds that it cannot pass, unless their tags say so
    usual_speed: float  # on a line with neither a speed nor a class
    top_speed: float  # a speed limit above this does not make it faster
    access_speed: float  # between a point and its road


def _with_links(**speeds: tuple[float, float]) -> dict[str, float]:
    return {name + suffix: both[i] for name, both in speeds.items() for i, suffix in enumerate(("", "_link"))}


_MAIN_ROADS = _with_links(trunk=(80, 45), primary=(60, 40), secondary=(50, 35), tertiary=(40, 30))
_STREETS = {"unclassified": 30.0, "residential": 25.0, "road": 25.0, "service": 15.0, "living_street": 10.0}
_MOTORWAYS = _with_links(motorway=(100, 50))
_TRACKS = ("track", *(f"track_grade{grade}" for grade in range(1, 6)))
_FOOTWAYS = ("footway", "pedestrian", "bridleway", "corridor", "platform", "pier")
_WALLS = ("wall", "fence", "hedge", "retaining_wall")
_STILES = (*_WALLS, "stile", "turnstile", "full-height_turnstile", "kissing_gate")
_BOLLARDS = (
    *(
        "bollard",
        "block",
        "chain",
        "rope",
        "log",
        "planter",
        "debris",
        "ditch",
        "jersey_barrier",
        "guard_rail",
    ),
    *("cycle_barrier", "motorcycle_barrier", "horse_stile", "wicket_gate", "bus_trap", "sump_buster", "yes"),
)

MOTORWAYS = tuple(_MOTORWAYS)
MODES = {
    "car": Mode(
        speeds=_MOTORWAYS | _MAIN_ROADS | _STREETS,
        by_permission=dict.fromkeys(_TRACKS, 15.0)
        | dict.fromkeys((*_FOOTWAYS, "path", "cycleway", "busway"), 10),
        access_keys=("motorcar", "motor_vehicle", "vehicle", "access"),
        oneway_keys=("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"),
        barriers=(*_STILES, *_BOLLARDS),
        usual_speed=30,
        top_speed=float("inf"),
        access_speed=15,
    ),
    "bike": Mode(
        speeds=dict.fromkeys((*_MAIN_ROADS, *_STREETS, "cycleway"), 15.0)
        | dict.fromkeys((*_TRACKS, "path", "living_street"), 10),
        by_permission=dict.fromkeys(_FOOTWAYS, 10.0) | dict.fromkeys((*MOTORWAYS, "busway"), 15),
        access_keys=("bicycle", "vehicle", "access"),
        oneway_keys=("oneway:bicycle", "oneway:vehicle", "oneway"),
        barriers=_STILES,
        usual_speed=15,
        top_speed=15,
        access_speed=15,
    ),
    "walk": Mode(
        speeds=dict.fromkeys((*_MAIN_ROADS, *_STREETS, *_TRACKS, *_FOOTWAYS, "path", "cycleway"), 5.0)
        | {"steps": 2.5},
        by_permission=dict.fromkeys((*MOTORWAYS, "busway"), 5),
        access_keys=("foot", "access"),
        oneway_keys=("oneway:foot",),
        barriers=_WALLS,
        usual_speed=5,
        top_speed=5,
        access_speed=5,
    ),
}
CLASSES = {name for mode in MODES.values() for name in mode.speeds | mode.by_permission}
