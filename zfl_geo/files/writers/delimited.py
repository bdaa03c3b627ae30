"""CSV: one file for each layer, safe to open in a spreadsheet."""

import codecs
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from zfl_geo.files.writers.flat import flatten
from zfl_geo.files.writers.output import Output


def write(output: Output) -> None:
    for name, table in output.layers.items():
        write_csv(flatten(table, name, output.crs), output.file(name))


def write_csv(fields: pa.Table, path: Path) -> None:
    header = _defused(pa.array(fields.column_names))
    columns = [_defused(column) if pa.types.is_string(column.type) else column for column in fields.columns]
    texts = [column for column in (header, *columns) if pa.types.is_string(column.type)]
    with path.open("wb") as file:
        # Excel garbles accents without the mark, and simple scripts trip over it, so it is there when needed.
        if not all(pc.all(pc.string_is_ascii(column), min_count=0).as_py() for column in texts):
            file.write(codecs.BOM_UTF8)
        pyarrow.csv.write_csv(pa.table(columns, names=header.to_pylist()), file)


def _defused(texts: pa.Array) -> pa.Array:
    """A spreadsheet runs text that starts like a formula, even in quotes, but not after an apostrophe."""
    return pc.replace_substring_regex(texts, r"^([\t\r]|\s*[-=+@])", r"'\1")
