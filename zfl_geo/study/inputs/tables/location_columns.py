"""Which columns of a table say where its rows are."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Literal

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.grid_ids import GRID_ID
from zfl_geo.study.layer import CrsFactory
from zfl_geo.study.wording import listed

SAMPLE_CELLS = 20  # enough to show what a column holds

_LONGITUDES = (
    "lon lng long longitude longitud longitudine langengrad laengengrad lengtegraad dlugosc intptlon "
    "intptlong boylam bujur долгота 经度 経度 經度 경도"
)
_LATITUDES = (
    "lat latitude latitud latitudine breitengrad breedtegraad szerokosc intptlat enlem lintang "
    "широта 纬度 緯度 위도"
)
_XS = "x xcoord coordx xcoordinate easting eastings east rechtswert ostwert"
_YS = "y ycoord coordy ycoordinate northing northings north hochwert nordwert"
_PAIR_WORD = re.compile(r"coord|koord|geo|gps|posi|location|point|lat ?l[on]|l(on|ng|ong) ?lat|^xy$")
_PAIR_TITLE = re.compile("[ck]oord(?!inat(ion|or|ing))|lat ?l[on]|lo?ng? ?lat")
_GEOMETRY_WORDS = {"wkt", "wkb", "ewkt", "geom", "geometry", "geometrie", "shape"}

_ORDINATE = r"""[-+−]?\d+(?:[.,]\d+)?°?(?:\s*[NSEWO])?|\d+°[\d.'′"″ ]+[NSEWO]"""
# 42,5 is one number, so a comma with no space parts two only beside a decimal point or a minus.
_BETWEEN = r"\s*[;/]\s*|\s*,\s+|\s+,?|,(?=[-−]|\d+[.°])|(?<=[°NSEW]),"
# Open-data portals end an address with its coordinates in brackets.
_BEFORE_BRACKETS = r"[^\0]*?\s(?=\(-?\d+\.\d{3,}, ?-?\d+\.\d{3,}\)\s*\Z)"
_ADDRESS = re.compile(_BEFORE_BRACKETS)
_DECIMAL = r"[-+]?\d+(?:\.\d+)?"
# The decimal points tell it from degrees, minutes and seconds, and from decimal commas.
_WITH_HEIGHT = re.compile(
    rf"\s*[(\[]?\s*([-+]?\d+\.\d+)[,\s]+([-+]?\d+\.\d+)(?:[,\s]+{_DECIMAL}){{1,2}}\s*[)\]]?\s*\Z"
)
_PAIR = re.compile(
    rf"(?:{_BEFORE_BRACKETS})??\s*[(\[]?\s*(?:({_ORDINATE})(?:{_BETWEEN})|([-+−]?\d+\.\d+),)({_ORDINATE})\s*[)\]]?\s*\Z"
)
# As ODK and KoboToolbox write a point: latitude, longitude, height and accuracy.
_GEOPOINT = re.compile(rf"\s*-?\d\d?\.\d+ -?\d{{1,3}}\.\d+ {_DECIMAL} {_DECIMAL}\s*\Z")
_GEOMETRY = re.compile(
    r"\s*(?:(?:SRID=\d+;)?(?:MULTI|GEOMETRY|CURVE)?(?:POINT|LINESTRING|POLYGON|SURFACE|COLLECTION)\s*Z?M?\s*\("
    r"|0[01][0-9A-F]{40}|\{.*\"(?:coordinates|type)\")",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True)
class Location:
    """Two columns of x and y, or one column of coordinate pairs, of geometry or of grid ids."""

    form: Literal["columns", "pairs", "geometry", "grid"]
    fields: tuple[str, ...]
    in_degrees: bool = False  # the names say longitude and latitude
    x_first: bool | None = None  # of pairs; None where nothing says
    is_area: bool = False  # of grid ids: the cell is wanted, and not its centre
    rivals: tuple["Location", ...] = ()  # other columns that could have been taken

    def __str__(self) -> str:
        return " and ".join(map(repr, self.fields))


class NoLocationError(InputError):
    """A table has no columns that say where its rows are."""


def find_location(
    samples: Mapping[str, Sequence[str]], name: str, request: Request, make_crs: CrsFactory
) -> Location:
    """`samples` holds some of the filled text cells of each column."""
    names = list(samples)
    if request.x or request.y:
        return _chosen_location(samples, name, request)
    shapes = [field for field in names if _mostly(_GEOMETRY, samples[field])]
    if any(map(_GEOMETRY.match, shapes)):
        raise InputError(f"{name} has no header: its first row holds a geometry. Add a row of column names.")
    shapes.sort(key=lambda field: not _GEOMETRY_WORDS & set(words_of(field)))
    if not request.wants_points:
        shapes = [field for field in shapes if "point" not in samples[field][0][:30].lower()] or shapes
    found = [Location("geometry", (field,)) for field in shapes]
    if request.wants_points:
        found = [*_coordinate_columns(names, name, request, make_crs), *found, *_pair_columns(samples)]
    if not found and request.needs_location and request.dimensions[0] != 1:
        grids = [field for field in names if _mostly(GRID_ID, samples[field])]
        # A census names the larger cells that each of its own lies in, too.
        grids.sort(key=lambda field: -len(set(samples[field])))
        found = [Location("grid", (field,), is_area=request.wants_polygons) for field in grids]
    if found:
        return replace(found[0], rivals=tuple(found[1:]))
    # An empty column of geometry is for the study to report, row by row.
    for field in names:
        if _GEOMETRY_WORDS & set(words_of(field)) and not samples[field] and request.needs_location:
            return Location("geometry", (field,))
    raise NoLocationError(
        f"{name} has no {_wanted(request)}. Its columns are: {_listed(names)}.{_or_join(request)}"
    )


def _or_join(request: Request) -> str:
    if request.role == "customers":
        return (
            " If it has postcodes or towns, join a file of such places with their coordinates: "
            "--customers-join FILE --customers-key FIELD."
        )
    return (
        " Or join a file of boundaries: --zones-join FILE --zones-key FIELD."
        if request.role == "zones"
        else ""
    )


def _wanted(request: Request) -> str:
    if request.wants_points:
        return f"coordinates. Name the columns lon and lat, or x and y{_or_use_flags(request)}"
    if request.wants_polygons:
        return "polygons: it needs a column of WKT, such as POLYGON ((0 0, 1 0, 1 1, 0 0))"
    return "lines: it needs a column of WKT, such as LINESTRING (0 0, 1 0)"


def names_a_location(cells: Sequence[str], request: Request) -> bool:
    """Whether this row reads like the header of a table with coordinates or geometry."""
    cells = [cell for cell in cells[: limits.MAX_COLUMNS] if 0 < len(cell) < 100]
    if chosen := [field for field in (request.x, request.y) if field]:
        return any(words_of(cell) == words_of(field) for cell in cells for field in chosen)
    if any(_matching_pairs(cells, *axes) for axes in ((_LONGITUDES, _LATITUDES), (_XS, _YS))):
        return True
    short = [words for words in map(words_of, cells) if 0 < len(words) <= 3]
    return any(words[-1] in _GEOMETRY_WORDS or _PAIR_TITLE.match(" ".join(words)) for words in short)


def _coordinate_columns(
    names: Sequence[str], name: str, request: Request, make_crs: CrsFactory
) -> list[Location]:
    """The pairs of columns, the likeliest first."""
    projected = request.crs is not None and not make_crs(request.crs).is_geographic
    ranked = [
        # Bare names go before 'depot_lat'; then degrees go before x and y, unless the CRS says otherwise.
        ((projected and in_degrees, qualified, not in_degrees), Location("columns", pair, in_degrees))
        for in_degrees, axes in ((True, (_LONGITUDES, _LATITUDES)), (False, (_XS, _YS)))
        for pair, qualified in _matching_pairs(names, *axes)
    ]
    ranked.sort(key=lambda each: each[0])
    best = [location for rank, location in ranked if rank == ranked[0][0]]
    if len(best) > 1:
        raise InputError(
            f"{name} has more than one pair of coordinates: {', or '.join(map(str, best[:4]))}. "
            f"Keep one pair{_or_use_flags(request)}."
        )
    return [location for _, location in ranked]


def _pair_columns(samples: Mapping[str, Sequence[str]]) -> list[Location]:
    return [
        _pairs_location(field, _x_comes_first(field, cells))
        for field, cells in samples.items()
        if (_PAIR_WORD.search(" ".join(words_of(field))) and _holds_pairs(cells))
        or _mostly(_ADDRESS, cells)
        or _mostly(_GEOPOINT, cells)
    ]


def _matching_pairs(names: Sequence[str], xs: str, ys: str) -> list[tuple[tuple[str, str], bool]]:
    """Names that differ only in the axis, as 'x_ft' and 'y_ft' do, and whether they have such extra words."""

    def along(axis_words: str) -> Iterator[tuple[str, tuple[str, ...]]]:
        axes = set(axis_words.split())
        for field in names:
            words = words_of(re.sub(r"(?<=.)[(\[].*[)\]]", "", field))  # not the unit in 'Easting (m)'
            others = tuple(word for word in words if word not in axes)
            if len(others) == len(words) - 1:
                yield field, others

    x_fields, y_fields = list(along(xs)), list(along(ys))
    if len(x_fields) == len(y_fields) == 1 and xs == _LONGITUDES and x_fields[0][0] != y_fields[0][0]:
        (x, x_others), (y, y_others) = *x_fields, *y_fields  # the only choice, as 'Lat_deg' and 'Long' are
        return [((x, y), bool(x_others or y_others))]
    partners = defaultdict(list)
    for y, others in y_fields:
        partners[others].append(y)
    return [((x, y), bool(others)) for x, others in x_fields for y in partners[others]]


def _chosen_location(samples: Mapping[str, Sequence[str]], name: str, request: Request) -> Location:
    x = _find_field(request.x, "--x", list(samples), name) if request.x else None
    y = _find_field(request.y, "--y", list(samples), name) if request.y else None
    if x and y and x != y:
        words = words_of(x) + words_of(y)
        in_degrees = all(set(axis.split()) & set(words) for axis in (_LONGITUDES, _LATITUDES))
        return Location("columns", (x, y), in_degrees)
    field = x or y or ""
    if not _holds_pairs(samples[field]):
        raise InputError(f"Give both --x and --y, as two columns: {field!r} of {name} holds one coordinate.")
    return _pairs_location(field, _x_comes_first(field, samples[field]) if x == y else bool(x))


def _pairs_location(field: str, x_first: bool | None) -> Location:
    return Location(
        "pairs", (field,), in_degrees=words_of(field) not in (["xy"], ["x", "y"]), x_first=x_first
    )


def _x_comes_first(field: str, cells: Sequence[str]) -> bool | None:
    name = " ".join(words_of(field))
    if re.search(r"lat\w* ?l[on]", name):
        return False
    if re.search(r"l(on|ng)\w* ?lat|^x ?y$", name):
        return True
    return False if _mostly(_GEOPOINT, cells) else None


def pair_in(cell: str) -> tuple[str, str] | None:
    """The two coordinates in a cell, as they are written. A height and its accuracy may follow them."""
    if pair := _WITH_HEIGHT.match(cell):
        return pair[1], pair[2]
    pair = _PAIR.match(cell)
    return (pair[1] or pair[2], pair[3]) if pair else None


def _holds_pairs(cells: Sequence[str]) -> bool:
    return bool(cells) and 2 * sum(bool(pair_in(cell)) for cell in cells) >= len(cells)


def _find_field(wanted: str, flag: str, names: list[str], name: str) -> str:
    matches = (
        [wanted] if wanted in names else [field for field in names if words_of(field) == words_of(wanted)]
    )
    if len(matches) == 1:
        return matches[0]
    nearest = "".join(f" Did you mean {field!r}?" for field in get_close_matches(wanted, names, n=1))
    raise NoLocationError(
        f"{name} has no column {wanted!r} for {flag}.{nearest} Its columns are: {_listed(names)}."
    )


def _or_use_flags(request: Request) -> str:
    return ", or choose them with --x and --y" if request.role == "customers" else ""


def _listed(names: Sequence[str]) -> str:
    return listed([repr(field[:40]) for field in names], most=40)


def _mostly(pattern: re.Pattern[str], cells: Sequence[str]) -> bool:
    return bool(cells) and 2 * sum(bool(pattern.match(cell)) for cell in cells) >= len(cells)
