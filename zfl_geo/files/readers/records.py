"""JSON that is a table: a list of records, one record on each line, or an object that holds such lists."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pyarrow as pa

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.readers import overpass, routers
from zfl_geo.files.readers.sheets import load_sheet, sheet_kind, typed_column
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.location_columns import names_a_location
from zfl_geo.study.inputs.tables.nesting import check_brackets


def entries(data: bytes, stem: str, name: str, request: Request, warnings: list[str]) -> list[Entry]:
    check_brackets(data, name)
    found = []
    value = _parse(data, name)
    if request.role == "matrix" and (answer := routers.entries(value, stem, name)):
        return [replace(entry, load=partial(_warned, entry.load, warnings)) for entry in answer]
    if request.wants_points and overpass.is_answer(value):
        if remark := value.get("remark"):  # how Overpass says that it ran out of time or memory
            warnings = [*warnings, f"{name} may be incomplete: Overpass remarks {str(remark)[:200]!r}."]
        value = {"elements": overpass.places(value["elements"])}
    lists = _titled(list(_lists(value)), stem)
    if not lists and isinstance(value, dict) and {type(member) for member in value.values()} == {dict}:
        lists = [(stem, [{"key": key} | record for key, record in value.items()])]
    for title, rows in lists:
        if isinstance(rows[0], list):  # the header, and then the rows
            kind, load = sheet_kind(rows, request), partial(load_sheet, rows, request)
        else:
            kind = "table" if names_a_location(list(dict(_flattened(rows[0]))), request) else "bare table"
            load = partial(_load, rows, request)
        found.append(Entry(title, kind, partial(_warned, load, warnings)))
    if not found:
        raise InputError(f"{name} is neither GeoJSON nor a list of records.")
    return found


def _warned(load: Callable[[str], Stored], warnings: list[str], name: str) -> Stored:
    stored = load(name)
    return replace(stored, warnings=warnings + stored.warnings)


def _parse(data: bytes, name: str) -> Any:
    try:
        try:
            return json.loads(data)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads(b"[%s]" % b",\n".join(line for line in data.splitlines() if line.strip()))
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}). Correct that, or export it again.") from error


def _lists(value: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    """Each list of rows, with the keys that lead to it."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _lists(member, (*keys, key))
    elif isinstance(value, list) and {type(row) for row in value} in ({dict}, {list}):
        yield keys, value


def _titled(lists: list[tuple[tuple[str, ...], list[Any]]], stem: str) -> list[tuple[str, list[Any]]]:
    """A list goes by its own key or, where another has that too, by all of them: '2024.shops'."""
    uses = Counter(keys[-1:] for keys, _ in lists)
    return [(".".join(keys if uses[keys[-1:]] > 1 else keys[-1:]) or stem, rows) for keys, rows in lists]


def _load(records: list[dict[str, Any]], request: Request, name: str) -> Stored:
    limits.check_rows(len(records), name=name, role=request.role)
    rows = [dict(_flattened(record)) for record in records]
    fields = list(dict.fromkeys(field for row in rows for field in row))
    limits.check_columns(len(fields), name=name)
    columns = [typed_column([row.get(field) for row in rows]) for field in fields]
    return Stored(pa.table(columns, names=fields))


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """{'shop': {'lat': 1}} has the field 'shop.lat'. Lists and GeoJSON geometry become text."""
    for key, value in record.items():
        if isinstance(value, dict) and not ("type" in value and {"coordinates", "geometries"} & value.keys()):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield (
                prefix + key,
                json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value,
            )
