"""OpenStreetMap's tags kept together in one field, as Overpass, osm2pgsql and QuackOSM keep them."""

import re
from typing import Any

from zfl_geo.study.inputs.attributes.fields import match_field, words_of
from zfl_geo.study.inputs.roads.schemas.nested import distinct_cells, spread, unpacked
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.tags import PACKED_FIELDS

FIELD_WORDS = {"tags", "tag", "properties", "attributes", "attrs", "hstore"}
WITHOUT_CLASSES = ("oneway", "maxspeed", "bridge", "tunnel")  # the tags that need no class to be of use
_FLATTENED = re.compile(r"(?i)(?:osm_?)?tags?[._/:](.+)")
_QUOTED_PAIR = re.compile(r'"([^"]+)"\s*=>\s*"((?:[^"\\]|\\.)*)"')
_BARE_PAIR = re.compile(r"([\w:]+)\s*=>?\s*([^,;|}\n]*)")


def translate(roads: Translation) -> Translation:
    """With the tags packed as GDAL packs them, or in fields of their own."""
    columns = roads.layer.columns
    roads = roads.with_defaults(
        {key[1]: column for name, column in columns.items() if (key := _FLATTENED.fullmatch(name))}
    )
    for name, column in columns.items():
        if column.dtype != object or not FIELD_WORDS & set(words_of(name)):
            continue
        if name.lower() in PACKED_FIELDS and _is_packed(next(filter(_is_filled, column), "")):
            return roads
        cells, codes = distinct_cells(column)
        objects = [_pairs(cell) for cell in cells]
        keys = {key for pairs in objects for key in pairs}
        if "highway" in keys or (keys and match_field(roads.layer, "highway")):
            texts = [",".join(f'"{key}"=>"{value}"' for key, value in pairs.items()) for pairs in objects]
            return roads.with_fields({PACKED_FIELDS[0]: spread(texts, codes)})
        roads = roads.with_defaults(
            {
                key: spread([pairs.get(key) for pairs in objects], codes)
                for key in WITHOUT_CLASSES
                if key in keys
            }
        )
    return roads


def _is_filled(cell: Any) -> bool:
    return isinstance(cell, str | dict | list) and len(cell) > 0


def _is_packed(cell: Any) -> bool:
    return isinstance(cell, str) and (not cell or bool(_QUOTED_PAIR.match(cell)))


def _pairs(cell: Any) -> dict[str, str]:
    try:
        found = unpacked(cell)
    except ValueError:
        found = cell
    if isinstance(found, str):
        pairs = _QUOTED_PAIR.findall(found) or _BARE_PAIR.findall(found)
    elif isinstance(found, list):  # Parquet's maps are lists of pairs
        pairs = [list(pair.values()) if isinstance(pair, dict) else pair for pair in found]
    else:
        pairs = list(found.items()) if isinstance(found, dict) else []
    return {
        str(pair[0]): str(pair[1]).replace('"', "")
        for pair in pairs
        if isinstance(pair, list | tuple) and len(pair) == 2 and pair[1] is not None
    }
