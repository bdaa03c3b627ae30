"""What the network was, for the summary and the report."""

import numpy as np

from zfl_geo.options import HOURS_PER_UNIT, METRES_PER_HOUR
from zfl_geo.study.ground.roads.attachments import Attachments
from zfl_geo.study.ground.roads.layout import Layout
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.inputs.roads.speeds import Origin
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.pace import SPEED_UNITS
from zfl_geo.study.travel.roads.reach import length_text
from zfl_geo.study.travel.travel import Account
from zfl_geo.study.wording import counted, listed

MODES = {"car": "by car", "bike": "by bike", "walk": "on foot"}
DIRECTIONS = {"outbound": "from the facility", "inbound": "to the facility", "round-trip": "there and back"}
ORIGINS = {
    Origin.GIVEN: "as given",
    Origin.LIMIT: "from posted limits",
    Origin.CLASS: "from the road's class",
    Origin.ASSUMED: "assumed",
    Origin.FERRY: "those of ferries",
}


def give_account(scene: Scene, layout: Layout, attached: Attachments) -> Account:
    options, graph = scene.options, layout.graph
    is_timed = options.unit in HOURS_PER_UNIT
    figures = {
        "length": float(graph.metres.sum()),
        "one_way_length": float(graph.metres[(graph.forward + graph.backward) == float("inf")].sum()),
        "pieces": layout.pieces,
        "dropped_pieces": layout.dropped_pieces,
        "dropped_length": layout.dropped_metres,
        "longest_leg": float(attached.customers.metres.max()),
    }
    one_way = figures["one_way_length"] / figures["length"]
    facts = [
        length_text(figures["length"], scene)
        + (f" in {layout.pieces:,} separate pieces" if layout.pieces > 1 else ""),
        f"{max(one_way, 0.01):.0%} one-way" if one_way else "all two-way",
        *([_speeds(scene, layout)] if is_timed and scene.crs else []),
    ]
    notes = [f"Roads: {', '.join(facts)}."]
    if layout.dropped_pieces:
        notes.append(
            f"Left out {counted(layout.dropped_pieces, 'piece')} of road "
            f"({length_text(layout.dropped_metres, scene)}), stray or with no way back."
        )
    if options.travel != "walk":
        notes += _turn_notes(layout.roads)
    notes.append(
        f"The longest leg from a customer to a road is {length_text(figures['longest_leg'], scene)}."
    )
    way = f"{MODES[options.travel]} {DIRECTIONS[options.direction]}"
    return Account(
        "roads" if options.direction == "outbound" else f"roads, {options.direction}",
        f"{way}, on the {'quickest' if is_timed else 'shortest'} route",
        options.unit if is_timed or scene.crs else "units",
        notes=tuple(notes),
        roads=figures,
        speeds=_origins_of_speeds(layout) if is_timed else "",
    )


def _speeds(scene: Scene, layout: Layout) -> str:
    unit = scene.options.speed_unit
    roads, lines = layout.roads, np.flatnonzero(np.bincount(layout.graph.line))
    speeds = np.append(
        roads.speeds[lines][roads.forward[lines]], roads.back_speeds[lines][roads.backward[lines]]
    )
    speeds *= METRES_PER_HOUR["kmh"] / METRES_PER_HOUR[unit]
    ends = dict.fromkeys(f"{speed:.3g}" for speed in (speeds.min(), speeds.max()))
    return f"at {' to '.join(ends)} {SPEED_UNITS[unit]}"


def _turn_notes(roads: Roads) -> list[str]:
    if roads.nodes is None:
        return ["The layer has no turn bans, barriers or signals; an OpenStreetMap file has."] * roads.is_osm
    notes = [f"Trips obey {counted(len(roads.nodes.turns), 'turn restriction')}."] * bool(roads.nodes.turns)
    if broken := roads.nodes.broken_turns:
        notes.append(f"Left out {counted(broken, 'turn restriction')} whose ways do not meet.")
    return notes


def _origins_of_speeds(layout: Layout) -> str:
    roads, graph = layout.roads, layout.graph
    lengths = np.bincount(roads.speed_origins[graph.line], graph.metres, len(Origin))
    shares = {ORIGINS[origin]: lengths[origin] / lengths.sum() for origin in Origin if lengths[origin]}
    text = next(iter(shares))
    if len(shares) > 1:
        parts = [
            f"{words} on {'under 1%' if share < 0.01 else f'{min(share, 0.99):.0%}'}"
            for words, share in shares.items()
        ]
        text = f"{listed(parts)} of the length"
    if not roads.is_delayed.any():
        return f"Speeds are {text}, with no delay at junctions and no traffic."
    return f"Speeds are {text}, at a typical pace with no traffic."
