"""XML and HTML as exporters write them, with undeclared prefixes, wrong encodings and unclosed tags."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.encoding import is_utf8, to_utf8
from zfl_geo.study.inputs.request import Request

Rows = list[list[str]]

_DECLARED_ENCODING = re.compile(
    rb"""(?:<\?xml[^>]*encoding|<meta[^>]*charset)=["']?([\w-]+)""", re.IGNORECASE
)
_HEAD_BYTES = 4096
_COUNT = re.compile(r"[1-9]\d{0,8}")


def markup_to_utf8(data: bytes, name: str, request: Request) -> tuple[bytes, list[str]]:
    """As `to_utf8`, but text that is not UTF-8 is first tried in the encoding that it declares."""
    declared = _DECLARED_ENCODING.search(data, 0, _HEAD_BYTES)
    if declared and not request.encoding and not is_utf8(data) and b"utf" not in declared[1].lower():
        with suppress(InputError):
            return to_utf8(data, name, replace(request, encoding=declared[1].decode()))
    return to_utf8(data, name, request)


def parse_xml(utf8: bytes, name: str, on_end: Callable[[Element], None] = lambda element: None) -> Element:
    """The root, with no prefixes on tags. `on_end` gets each finished element, and may empty it."""
    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        limits.check_nesting(depth, name=name)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        on_end(builder.end(tag.rpartition(":")[2]))

    def refuse_entity(*_: object) -> None:
        raise InputError(f"{name} declares XML entities, which are not read. Export it again.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    try:
        parser.Parse(utf8.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{name} is not valid XML ({error}). Correct that, or export it again.") from error
    return builder.close()


def html_tables(text: str, name: str) -> list[Rows]:
    """The cells of each table. A table inside another stands apart from it."""
    parser = _TableParser(name)
    parser.feed(text)
    parser.close()
    for table in parser.tables:
        table.close_cell()
    return [table.rows for table in parser.tables if table.rows]


@dataclass
class _Table:
    rows: Rows = field(default_factory=list)
    cell: list[str] | None = None  # the pieces of text in the cell that is open
    span: tuple[int, int] = (1, 1)  # its columns and rows
    merged: dict[int, tuple[str, int]] = field(default_factory=dict)  # by column: its text, and last row

    def close_cell(self) -> None:
        if self.cell is None:
            return
        row, text = self.rows[-1], " ".join("".join(self.cell).split())
        columns, rows = self.span
        for cell in [text] + [""] * (columns - 1):
            self.merged[len(row)] = (cell, len(self.rows) + rows - 1)
            row.append(cell)
        self.cell = None
        self.fill_from_above()

    def fill_from_above(self) -> None:
        row = self.rows[-1]
        while len(row) in self.merged and self.merged[len(row)][1] >= len(self.rows):
            row.append(self.merged[len(row)][0])


class _TableParser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._name = name

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._open.append(_Table())
            self.tables.append(self._open[-1])
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag in ("tr", "td", "th") and self._open:
            table = self._open[-1]
            table.close_cell()
            if tag == "tr" or not table.rows:
                table.rows.append([])
                table.fill_from_above()
            if tag != "tr":
                spans = {key: int(value) for key, value in attrs if value and _COUNT.fullmatch(value)}
                table.cell, table.span = [], (spans.get("colspan", 1), spans.get("rowspan", 1))
                limits.check_columns(len(table.rows[-1]) + table.span[0], name=self._name)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th") and self._open:
            (self._open.pop() if tag == "table" else self._open[-1]).close_cell()

    def handle_data(self, data: str) -> None:
        if self._open and self._open[-1].cell is not None:
            self._open[-1].cell.append(data)
