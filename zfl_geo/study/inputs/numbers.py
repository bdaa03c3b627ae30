"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5 € or (12).

Most cells can mean only one number. The exception is one mark before exactly three digits: 1,234 is either
a little over one or over a thousand. The rest of its column settles that, then the rest of its file.
"""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.errors import InputError

# What a file says of its decimal mark. "either" is for one that gives reason to doubt even a point.
DecimalMark = Literal[".", ",", "either"]

_CHUNK = 100_000  # cells handled at once, which bounds the memory for copies of their text
_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"999999999")
# East Asian keyboards type full-width signs. NUL is what cells are joined with here, so none may hold it.
_ODD_SIGNS = str.maketrans("．，－\0", ".,-?")
_CURRENCY = (
    r"[A-Z]{0,3}[$¢£¤¥฿\u20a0-\u20c0￥￡＄]|円|元|원|zł|Kč|Ft|lei|RM|R|(?:Rp|Rs|kr|S?Fr|руб)\.?|(?i:euros?)"
    r"|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|TRY|INR|IDR|MYR|SGD|HKD|KRW"
    r"|THB|PHP|VND|BRL|MXN|ARS|CLP|COP|ZAR|NGN|KES|EGP|AED|SAR|ILS"
)
_NUMBER = re.compile(
    rf"""\s*'?(?P<open>\()?\s*(?P<sign>[-+−–])?\s*(?P<before>{_CURRENCY})?\s*
    (?P<inner_open>\()?(?P<inner_sign>[-−–])?
    (?P<digits>[.,]?\d(?:[\d.,'’\s]*\d)?)(?P<exponent>[eE][-+]?\d+)?
    (?:[.,][-–]?|(?P<last_sign>-))?\s*(?P<after>{_CURRENCY})?\s*(?P<close>\))?\s*""",
    re.VERBOSE,
)
# Groups of three, or India's 12,34,567.
_DIGITS = re.compile(
    r"(?:\d*|\d{1,3}(?P<group>[.,'’\s])(?:\d{3}(?P=group))*\d{3}|\d{1,2}(?P<lakh>,)(?:\d\d,)+\d{3})"
    r"(?:(?P<mark>[.,])\d+)?"
)
_DOUBTFUL = re.compile(r"\d{1,3}[.,]\d{3}")


class _Spelling(NamedTuple):
    """How to get the number out of a cell. A doubtful mark is taken for a decimal one at this stage."""

    lead: int  # characters before the digits
    trail: int  # and after them
    group: str
    mark: str
    negative: bool
    doubtful: bool
    currency: str

    @property
    def proven_mark(self) -> str:
        if self.doubtful:
            return ""
        return self.mark or {",": ".", ".": ","}.get(self.group, "")


class _Reading(NamedTuple):
    """What a column's own cells say."""

    values: Floats
    doubtful: dict[str, Bools]  # by mark: the cells that are a thousand times more if it separates thousands
    proven_marks: set[str]
    has_whole_numbers: bool
    currencies: dict[str, int]  # and the position of a cell in each


def parse_numbers(column: Column, *, layer_name: str, field: str, rows: Ints | None = None) -> Floats:
    """The column's numbers, with NaN for empty or unreadable cells.

    >>> parse_numbers(np.array(["1.200,50 €", "1.300", "n/a"]), layer_name="rents.csv", field="rent")
    array([1200.5, 1300. ,    nan])
    """
    if column.dtype.kind in "biuf":
        return column.astype(float)
    if column.dtype.kind not in "OU":
        return np.full(len(column), np.nan)

    def quote(position: int) -> str:
        return f"{str(column[position]).strip()!r} in row {position + 1 if rows is None else rows[position]}"

    reading = _read(column)
    if len(reading.currencies) > 1:
        first, second = sorted(reading.currencies.values())[:2]
        raise InputError(
            f"Field {field!r} of {layer_name} mixes currencies: {quote(first)} and {quote(second)}. "
            "Convert them to one."
        )
    values = reading.values
    decimal_mark = _settle(reading, dict(column.dtype.metadata or {}).get("decimal_mark"))
    for mark, cells in reading.doubtful.items():
        if decimal_mark is None:
            position = int(cells.argmax())
            raise InputError(
                f"Field {field!r} of {layer_name} has {quote(position)}, which could mean "
                f"{values[position]:g} or {values[position] * 1000:.0f}. Say which sign marks decimals with "
                "--decimal point or --decimal comma, or store the field as plain numbers."
            )
        if mark != decimal_mark:
            values[cells] = np.round(values[cells] * 1000)
    return values


def with_decimal_mark(column: Column, mark: DecimalMark | None) -> Column:
    """The same text cells, carrying what their file says. The note survives slicing and pickling."""
    if mark is None or column.dtype != object:
        return column
    return column.astype(np.dtype(object, metadata={"decimal_mark": mark}))


def proven_decimal_marks(column: Column) -> set[str]:
    """The decimal marks that these cells prove, if most of them are numbers."""
    reading = _read(column)
    return reading.proven_marks if np.isfinite(reading.values).sum() * 2 > len(column) else set()


def table_decimal_mark(
    samples: dict[str, Column], degrees: tuple[str, ...], *, in_doubt: bool
) -> DecimalMark | None:
    """What some text cells of each column prove. `degrees` names the columns of longitude and latitude."""
    marks = set().union(*(proven_decimal_marks(cells) for cells in samples.values()))
    if len(degrees) == 2:  # degrees have no thousands, so 42,363 is proof
        marks |= {
            mark for field in degrees for cell in samples.get(field, ()) for mark in ".," if mark in cell
        }
    if len(marks) == 1:
        return "." if "." in marks else ","
    return "either" if marks or in_doubt else None


def doubtful_cell(column: Column) -> str | None:
    """A cell such as '1,234' whose meaning the other cells do not settle."""
    reading = _read(column)
    if reading.proven_marks or not reading.doubtful:
        return None
    return str(column[next(iter(reading.doubtful.values())).argmax()])


def _settle(reading: _Reading, file_mark: DecimalMark | None) -> str | None:
    if len(reading.proven_marks) == 1:
        return next(iter(reading.proven_marks))
    if file_mark in (".", ","):
        return file_mark
    # Programs write 1.234 for a decimal. But 850 beside 1.234 and 12.500, with no 1.5, hints at thousands.
    like_a_program = not (reading.proven_marks or reading.has_whole_numbers or "," in reading.doubtful)
    return "." if like_a_program and file_mark is None else None


def _read(column: Column) -> _Reading:
    values = np.full(len(column), np.nan)
    doubtful: dict[str, Bools] = {}
    proven_marks: set[str] = set()
    currencies: dict[str, int] = {}
    has_whole_numbers = False
    for start in range(0, len(column), _CHUNK):
        cells = column[start : start + _CHUNK].astype(object)
        is_text = np.array([isinstance(cell, str) for cell in cells.tolist()], dtype=bool)
        values[start + np.flatnonzero(~is_text)] = _stored_numbers(cells[~is_text])
        texts, text_positions = _tidied(cells[is_text]), start + np.flatnonzero(is_text)
        for spelling, members in _group_by_spelling(texts).items():
            positions = text_positions[members]
            values[positions] = numbers = _convert(texts[members].tolist(), spelling)
            if spelling.currency:
                currencies.setdefault(spelling.currency, int(positions[0]))
            if spelling.doubtful:
                below_one = np.abs(numbers) < 1  # nobody writes 0,250 for 250
                if below_one.any():
                    proven_marks.add(spelling.mark)
                if not below_one.all():
                    cells_in_doubt = doubtful.setdefault(spelling.mark, np.zeros(len(column), dtype=bool))
                    cells_in_doubt[positions[~below_one]] = True
            elif spelling.proven_mark:
                proven_marks.add(spelling.proven_mark)
            else:
                has_whole_numbers |= bool(numbers.any())
    return _Reading(values, doubtful, proven_marks, has_whole_numbers, currencies)


def _stored_numbers(cells: Column) -> Floats:
    """Cells that are not text: numbers, None, or things such as dates that are no number."""
    with suppress(TypeError, ValueError, OverflowError):
        return cells.astype(float)
    numbers = np.full(len(cells), np.nan)
    for position, cell in enumerate(cells):
        with suppress(TypeError, ValueError, OverflowError):
            numbers[position] = float(cell)
    return numbers


def _tidied(texts: Column) -> Column:
    joined = "".join(texts.tolist())
    if not any(chr(sign) in joined for sign in _ODD_SIGNS):
        return texts
    return np.array([text.translate(_ODD_SIGNS) for text in texts], dtype=object)


def _group_by_spelling(texts: Column) -> dict[_Spelling, Ints]:
    """Positions of the readable cells. Millions of cells have a handful of shapes, such as '$9,999.99',
    so the patterns run once for each shape."""
    joined = "\0".join(texts.tolist())
    shapes = joined.encode(errors="replace").translate(_DIGITS_TO_NINES).split(b"\0")[: len(texts)]
    spellings: dict[_Spelling | None, int] = {}
    code_of_shape = {
        shape: spellings.setdefault(_spelling(shape.decode()), len(spellings))
        for shape in dict.fromkeys(shapes)
    }
    codes = np.fromiter(map(code_of_shape.__getitem__, shapes), dtype=np.intp, count=len(shapes))
    return {spelling: np.flatnonzero(codes == code) for spelling, code in spellings.items() if spelling}


@lru_cache(maxsize=4096)
def _spelling(shape: str) -> _Spelling | None:
    # The length keeps the patterns away from WKT and prose.
    number = _NUMBER.fullmatch(shape) if len(shape) <= 100 else None
    digits = _DIGITS.fullmatch(number["digits"]) if number else None
    if number is None or digits is None:
        return None
    group, mark = digits["group"] or digits["lakh"] or "", digits["mark"] or ""
    signs = [sign for sign in number.group("open", "sign", "inner_open", "inner_sign", "last_sign") if sign]
    if len(signs) > 1 or ("(" in signs) != bool(number["close"]) or (mark and mark == group):
        return None
    end = number.end("exponent" if number["exponent"] else "digits")
    return _Spelling(
        lead=number.start("digits"),
        trail=len(shape) - end,
        group=group,
        mark=mark,
        negative=bool(signs) and signs != ["+"],
        doubtful=bool(_DOUBTFUL.fullmatch(number["digits"])) and not number["exponent"],
        currency=number["before"] or number["after"] or "",
    )


def _convert(texts: list[str], spelling: _Spelling) -> Floats:
    if spelling.lead or spelling.trail:
        digits = slice(spelling.lead, -spelling.trail or None)
        texts = [text[digits] for text in texts]
    if spelling.group or spelling.mark == ",":
        texts = "\0".join(texts).replace(spelling.group, "").replace(",", ".").split("\0")
    numbers = np.fromiter(map(float, texts), dtype=float, count=len(texts))
    return -numbers if spelling.negative else numbers
