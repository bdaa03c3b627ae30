"""Which way each line may be travelled."""

import numpy as np

from zfl_geo.arrays import Bools
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import choose_field, match_field, name_rows
from zfl_geo.study.inputs.roads.access import Kinds
from zfl_geo.study.inputs.roads.modes import MODES
from zfl_geo.study.inputs.roads.oneway_fields import by_reverse_cost, other_oneway_field, warn_of_second_field
from zfl_geo.study.inputs.roads.tags import NO, YES, Tags, Words, word
from zfl_geo.study.wording import Warn, listed

ONEWAY_FIELDS = ("oneway", "one_way")
FORWARD = {*YES, "+1", "ft", "f", "forward", "with", "in direction", "indirection", "sens direct"} - {"t"}
BACKWARD = {"-1", "tf", "t", "reverse", "reversed", "backward", "against", "sens inverse"}
BACKWARD |= {"in opposite direction", "inoppositedirection"}
BOTH = {*NO, "b", "both", "two-way", "double sens", "reversible", "alternating"} - {"f"}
BOTH |= {"both directions", "bothdirections"}
KNOWN = FORWARD | BACKWARD | BOTH


def read_directions(tags: Tags, kinds: Kinds, options: Options, warn: Warn) -> tuple[Bools, Bools]:
    """Whether each line may be travelled as it was drawn, and against that."""
    layer = tags.layer
    own_codes = options.oneway_forward is not None or options.oneway_backward is not None
    field = choose_field(layer, options.oneway, "oneway", ONEWAY_FIELDS, warn)
    keys = MODES[options.travel].oneway_keys
    if options.oneway is None and "oneway" in keys and not tags.is_packed:
        if field is None:
            field = other_oneway_field(layer, KNOWN, BOTH, warn)
        elif not (kinds.is_osm or own_codes):
            warn_of_second_field(layer, field, KNOWN, BOTH, warn)
    if own_codes:
        if field is None:
            raise InputError(
                f"--oneway-forward and --oneway-backward give the codes of a field, but {layer.name} has "
                "none named 'oneway'. Name it with --oneway."
            )
        return _by_own_codes(Words.of(layer.columns[field]), f"{layer.name}: {field!r}", options, warn)

    if options.oneway is None and "oneway" not in keys:
        field = None  # one-way streets do not bind walkers
    codes = tags[keys[-1]] if field is None else _read_codes(tags, field, warn)
    if field is None and "oneway" in keys and (costs := match_field(layer, "reverse_cost")):
        codes = codes.otherwise(by_reverse_cost(layer.columns[costs]))
    if options.oneway is None and len(keys) > 1:
        codes = tags.first_of(*keys[:-1]).otherwise(codes)
    forward, backward = ~codes.among(BACKWARD), ~codes.among(FORWARD)
    if kinds.is_osm and "oneway" in keys:
        implied = tags["junction"].among(["roundabout", "circular"]) | tags["highway"].among(["motorway"])
        backward &= codes.filled | ~implied
    if options.travel == "bike" and options.oneway is None:
        contraflow = tags.first_of("cycleway", "cycleway:left", "cycleway:right")
        either_way = contraflow.map(lambda text: text.startswith("opposite"))
        forward, backward = forward | either_way, backward | either_way
    if field is None:
        return forward, backward  # a slip in one of OpenStreetMap's tags is not the user's to mend
    closed = _check_codes(tags, field, codes, kinds.usable, warn)
    return forward & ~closed, backward & ~closed


def _read_codes(tags: Tags, field: str, warn: Warn) -> Words:
    """With no other code beside them, F and T may be 'from' and 'to', or 'false' and 'true'."""
    name, column = tags.layer.name, tags.layer.columns[field]
    codes = Words.of(column)
    if not set() < set(codes.distinct) - {""} <= {"t", "f"}:
        return codes
    if all(cell.islower() for cell in set(column[codes.filled].tolist())):
        warn(
            f"{name}: took t in {field!r} for one-way as drawn and f for two-way, as PostgreSQL writes true "
            "and false. If they mean 'to' and 'from', give --oneway-forward f --oneway-backward t."
        )
        return Words([{"t": "yes", "f": "no"}.get(code, code) for code in codes.distinct], codes.codes)
    warn(
        f"{name}: took F in {field!r} for one-way as drawn and T for one-way against that. If they mean "
        "false and true, give --oneway-forward T."
    )
    return codes


def _check_codes(tags: Tags, field: str, codes: Words, usable: Bools, warn: Warn) -> Bools:
    """Refuse unknown codes, and speak up where two conventions share one. Returns the closed lines."""
    layer = tags.layer
    unknown = usable & ~codes.among(KNOWN)
    if unknown.any():
        raise InputError(
            f"{layer.name}: {field!r} has one-way codes that are not known, in {name_rows(layer, unknown)}: "
            f"{listed([repr(code) for code in codes.used(unknown)])}. Say which codes mean 'as drawn' with "
            "--oneway-forward, and which mean 'against that' with --oneway-backward. All others are then "
            "two-way."
        )
    used = set(codes.used(usable))
    ahead, against = ("FT", "TF") if used & {"ft", "tf"} else ("F", "T")
    if "n" in used and (ahead == "FT" or ("b" in used and used & {"f", "t"})):
        closed = codes.among(["n"])
        warn(
            f"{layer.name}: took N in {field!r} for a closed road, as ArcGIS and HERE do, in "
            f"{name_rows(layer, closed)}. If it means two-way, give --oneway-forward {ahead} "
            f"--oneway-backward {against}."
        )
        return closed
    return np.zeros(len(usable), dtype=bool)


def _by_own_codes(codes: Words, where: str, options: Options, warn: Warn) -> tuple[Bools, Bools]:
    ahead, against = (
        {word(code) for code in (given or "").split(",")} - {""}
        for given in (options.oneway_forward, options.oneway_backward)
    )
    if shared := ahead & against:
        raise InputError(f"--oneway-forward and --oneway-backward both have {listed(sorted(shared))}.")
    present = set(codes.distinct)
    described = listed([repr(code) for code in sorted(present - {""})]) or "none"
    if not present & (ahead | against):
        raise InputError(
            f"{where} has none of the codes given with --oneway-forward and --oneway-backward. "
            f"Its codes: {described}."
        )
    if not (ahead and against) and len(others := present - ahead - against - BOTH) > 1:
        warn(f"{where}: took {listed([repr(code) for code in sorted(others)])} for two-way.")
    return ~codes.among(against), ~codes.among(ahead)
