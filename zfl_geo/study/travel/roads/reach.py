"""Points that the roads do not reach, or do not join."""

import numpy as np

from zfl_geo.arrays import Ints
from zfl_geo.errors import InputError, NoPlanError
from zfl_geo.options import METRES_PER_UNIT
from zfl_geo.study.ground.roads.attachments import Attachments
from zfl_geo.study.ground.roads.layout import Layout, nominal_metre
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.travel import refuse_cut_off_sources
from zfl_geo.study.wording import Warn, counted, format_number, named

FAR = 1_000  # metres from a road: worth a look
ELSEWHERE = 10_000  # where even the nearest customer is this far, the roads are those of another place


def check_legs(scene: Scene, layout: Layout, attached: Attachments, warn: Warn) -> None:
    name, metre = layout.roads.layer.name, nominal_metre(scene.plane)
    legs = attached.customers.metres
    if legs.min() > ELSEWHERE * metre:
        raise InputError(
            f"The roads of {name} miss the customers: the nearest is {length_text(legs.min(), scene)} from a "
            "usable road. Give the roads of their area, or correct a CRS with --roads-crs or --customers-crs."
        )
    groups = [(scene.customers.points, legs)]
    rest = attached.given.metres
    for points in [
        each.points for each in (scene.existing, scene.candidates, scene.competitors, scene.sources) if each
    ]:
        legs, rest = np.split(rest, [len(points.xy)])
        groups.append((points, legs))
    for points, legs in groups:
        if (far := legs > FAR * metre).any():
            rows = name_rows(points.layer, np.unique(points.source[far]))
            warn(
                f"{points.layer.name}: {counted(int(far.sum()), 'point')} far from any usable road, by up to "
                f"{length_text(legs.max(), scene)}, in {rows}. Each is joined to its nearest road in a "
                f"straight line. Check that {name} covers the whole area."
            )


def check_sources(scene: Scene, layout: Layout, attached: Attachments) -> None:
    if scene.sources is None or layout.pieces == 1:
        return
    piece, sources = _pieces(scene, attached), attached.given.nodes[-len(scene.sources.ids) :]
    ours, theirs = (piece[attached.chains.number(nodes)] for nodes in (sources, attached.customers.nodes))
    refuse_cut_off_sources(
        scene, ~np.isin(ours, theirs), f"no route to any customer on {layout.roads.layer.name}"
    )


def _pieces(scene: Scene, attached: Attachments) -> Ints:
    return attached.chains.search().components(
        "strong" if scene.options.direction == "round-trip" else "weak"
    )


def check_pieces(scene: Scene, layout: Layout, attached: Attachments, most: int) -> None:
    """Raise NoPlanError where the customers are on more separate pieces than there are facilities for."""
    chains, name = attached.chains, layout.roads.layer.name
    if layout.pieces == 1:
        return
    piece = _pieces(scene, attached)
    of_customers = piece[chains.number(attached.customers.nodes)]
    existing = attached.given.nodes[: 0 if scene.existing is None else len(scene.existing.projected)]
    wanting, sizes = np.unique(
        of_customers[~np.isin(of_customers, piece[chains.number(existing)])], return_counts=True
    )
    if len(wanting) <= most:
        return
    cut_off = np.flatnonzero(np.isin(of_customers, wanting[np.argsort(-sizes, kind="stable")[most:]]))
    count = len(np.unique(of_customers))
    situation = (
        f"The customers are on {count:,} separate pieces of {name}, and each piece needs a facility."
        if count > 1
        else f"The customers are on a piece of {name} that has no facility, and is cut off from the rest."
    )
    raise NoPlanError(
        f"{situation} With --facilities {scene.options.facilities} there is no route to "
        f"{named('customer', scene.customers.ids[cut_off])}. Build at least {len(wanting):,}, or allow "
        "--unserved-cost. If the pieces should meet, give roads for a wider area, or see --roads-join and "
        "--roads-tolerance.",
        customers=cut_off.tolist(),
    )


def length_text(metres: float, scene: Scene) -> str:
    """A length of road, in the measures that go with the study's unit."""
    if scene.crs is None:
        return f"{format_number(metres)} units"
    imperial = scene.options.unit in ("mi", "ft") or scene.options.speed_unit == "mph"
    short, long = ("ft", "mi") if imperial else ("m", "km")
    if metres < METRES_PER_UNIT[long]:
        return f"{metres / METRES_PER_UNIT[short]:,.0f} {short}"
    length = metres / METRES_PER_UNIT[long]
    return f"{format_number(round(length, 1 if length < 100 else 0))} {long}"
