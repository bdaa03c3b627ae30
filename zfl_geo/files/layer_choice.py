"""Which of a file's layers are read, and what the user is told of the others."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from zfl_geo.errors import InputError
from zfl_geo.files.stored import Entry, Kind
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.wording import counted, listed

_OUR_LAYERS = {"facilities", "allocations", "run"}
_LAYERS_LISTED = 40
# By the dimension that is wanted: the kinds of layer that may hold it, the likeliest first.
_KINDS: dict[int, tuple[Kind, ...]] = {
    0: ("points", "table", "mixed", "polygons", "raster"),
    1: ("lines", "mixed", "table"),
    2: ("polygons", "mixed", "table", "raster"),
}


@dataclass(frozen=True)
class Choice:
    entries: list[Entry]
    name: str  # for messages
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def choose(entries: Sequence[Entry], layers: Sequence[str], file_name: str, request: Request) -> Choice:
    if not entries:
        raise InputError(f"{file_name} holds no layer that zfl-geo can read.")
    if layers:
        named = list(dict.fromkeys(_named(entries, layer, file_name, request) for layer in layers))
        chosen = [
            entry
            for entry in named
            if not any(other.name in entry.within for other in named if other is not entry)
        ]
        titles = ", ".join(entry.name for entry in chosen)
        return Choice(chosen, file_name if len(entries) == 1 else f"{file_name} ({titles})")
    wholes = [entry for entry in entries if not entry.within]
    if len(wholes) == 1:
        return Choice(wholes, file_name)
    by_name = {entry.name: entry for entry in wholes}
    if request.role in ("existing", "start", "plan") and by_name.keys() >= _OUR_LAYERS:
        return Choice([by_name["facilities"]], f"{file_name} (facilities)")
    entry = _likeliest(wholes, file_name, request)
    others = [other for other in wholes if other is not entry]
    notes = [f"left out {counted(len(others), 'other layer')}"]
    # Points or polygons were passed over for their type, but a table may just have unusual headings.
    if not any(other.kind in ("table", "bare table", "mixed", "raster") for other in others):
        return Choice([entry], f"{file_name} ({entry.name})", notes)
    warning = (
        f"{file_name}: took {entry.name!r} for {request.option}, and left out {_listing(others)}. "
        f"If that is wrong, choose with {request.flag('layer')}."
    )
    return Choice([entry], f"{file_name} ({entry.name})", notes, [warning])


def _named(entries: Sequence[Entry], layer: str, file_name: str, request: Request) -> Entry:
    for same in (str, lambda name: name.strip().casefold()):
        if named := [entry for entry in entries if same(entry.name) == same(layer)]:
            return max(named, key=lambda entry: len(entry.within))  # a file and its folder may share a name
    raise InputError(
        f"{file_name} has no layer {layer!r} for {request.flag('layer')}. It has: {_listing(entries)}."
    )


def _likeliest(entries: Sequence[Entry], file_name: str, request: Request) -> Entry:
    tables = ("table",) if request.needs_location else ("table", "bare table")
    kinds = () if request.is_join else _KINDS[request.dimensions[0]]
    if request.role in ("matrix", "land_speeds"):
        kinds, tables = ("table", "bare table"), ("table",)
    elif request.wants_raster:
        kinds = ("raster",)
    for kind in kinds:
        fitting = [entry for entry in entries if entry.kind in (tables if kind == "table" else (kind,))]
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            break
    raise InputError(
        f"{file_name} has several layers: {_listing(entries)}. Choose one with {request.flag('layer')}."
    )


def _listing(entries: Sequence[Entry]) -> str:
    items = [f"{entry.name!r} ({entry.kind.removeprefix('bare ')})" for entry in entries]
    return ", ".join(items) if len(items) <= _LAYERS_LISTED else listed(items, _LAYERS_LISTED)
