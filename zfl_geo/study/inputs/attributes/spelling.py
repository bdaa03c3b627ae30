"""How one cell spells a number: its sign, marks, currency and unit. `numbers.py` settles what is in doubt."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Column, Floats, Ints

_DIGITS_TO_NINES = bytes.maketrans(b"012345678", b"999999999")
# East Asian keyboards type full-width signs. NUL is what cells are joined with here, so none may hold it.
_ODD_SIGNS = str.maketrans("．，－\0", ".,-?")
_CURRENCY = (
    r"[A-Z]{0,3}[$¢£¤¥฿\u20a0-\u20c0￥￡＄]|円|元|원|zł|Kč|Ft|lei|RM|R|(?:Rp|Rs|kr|S?Fr|руб)\.?|(?i:euros?)"
    r"|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|TRY|INR|IDR|MYR|SGD|HKD|KRW"
    r"|THB|PHP|VND|BRL|MXN|ARS|CLP|COP|ZAR|NGN|KES|EGP|AED|SAR|ILS"
)
# Not m, k or %, which may change the size of the number.
_UNIT = (
    r"(?i:kgs?|g|t|tons?|tonnes?|lbs?|l|litres?|liters?|hl|gal|k?m²|m³|ft²|sq\.?\s?(?:m|ft)|qm|ha|acres?"
    r"|[kmg]wh?|pcs\.?|pieces?|units?|items?|pallets?|box(?:es)?|cases?|orders?|parcels?|stk\.?|stück|teu"
    r"|people|persons?|households?|inhabitants|hab\.?|ew|einwohner|beds?|人|個|件)"
)
_PER = r"(?:/\s*|(?i:per|pro|par|por)\s+)[^\W\d][^\d()]{0,20}?|(?i:psf|psm|p\.a\.|pcm)"
_POWERS = {"m2": "m²", "m3": "m³", "ft2": "ft²"}
_NUMBER = re.compile(
    rf"""\s*'?(?P<open>\()?\s*(?P<sign>[-+−–])?\s*(?P<before>{_CURRENCY})?\s*
    (?P<inner_open>\()?(?P<inner_sign>[-−–])?
    (?P<digits>[.,]?\d(?:[\d.,'’\s]*\d)?)(?P<exponent>[eE][-+]?\d+)?
    (?:[.,][-–]?|(?P<last_sign>-))?\s*(?P<after>{_CURRENCY})?
    (?P<unit>(?:\s?{_UNIT})?(?:\s?(?:{_PER}))?)\s*(?P<close>\))?\s*""",
    re.VERBOSE,
)
# Groups of three, or India's 12,34,567.
_DIGITS = re.compile(
    r"(?:\d*|\d{1,3}(?P<group>[.,'’\s])(?:\d{3}(?P=group))*\d{3}|\d{1,2}(?P<lakh>,)(?:\d\d,)+\d{3})"
    r"(?:(?P<mark>[.,])\d+)?"
)
_DOUBTFUL = re.compile(r"\d{1,3}[.,]\d{3}")


class Spelling(NamedTuple):
    """How to get the number out of a cell. A doubtful mark is taken for a decimal one at this stage."""

    lead: int  # characters before the digits
    trail: int  # and after them
    group: str
    mark: str
    negative: bool
    doubtful: bool
    currency: str
    unit: str

    @property
    def proven_mark(self) -> str:
        if self.doubtful:
            return ""
        return self.mark or {",": ".", ".": ","}.get(self.group, "")


def tidied(texts: Column) -> Column:
    joined = "".join(texts.tolist())
    for typed, power in _POWERS.items():  # a digit in a unit would be lost in the cell's shape
        if typed in joined:
            texts = np.array([text.replace(typed, power) for text in texts], dtype=object)
    if not any(chr(sign) in joined for sign in _ODD_SIGNS):
        return texts
    return np.array([text.translate(_ODD_SIGNS) for text in texts], dtype=object)


def group_by_spelling(texts: Column) -> dict[Spelling, Ints]:
    """Positions of the readable cells. Millions of cells have a handful of shapes, such as '$9,999.99',
    so the patterns run once for each shape."""
    joined = "\0".join(texts.tolist())
    shapes = joined.encode(errors="replace").translate(_DIGITS_TO_NINES).split(b"\0")[: len(texts)]
    spellings: dict[Spelling | None, int] = {}
    code_of_shape = {
        shape: spellings.setdefault(spelling_of(shape.decode()), len(spellings))
        for shape in dict.fromkeys(shapes)
    }
    codes = np.fromiter(map(code_of_shape.__getitem__, shapes), dtype=np.intp, count=len(shapes))
    return {spelling: np.flatnonzero(codes == code) for spelling, code in spellings.items() if spelling}


@lru_cache(maxsize=4096)
def spelling_of(shape: str) -> Spelling | None:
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
    return Spelling(
        lead=number.start("digits"),
        trail=len(shape) - end,
        group=group,
        mark=mark,
        negative=bool(signs) and signs != ["+"],
        doubtful=bool(_DOUBTFUL.fullmatch(number["digits"])) and not number["exponent"],
        currency=number["before"] or number["after"] or "",
        unit=re.sub(r"\bper\b", "/", number["unit"].casefold())
        .replace(" ", "")
        .strip()
        .rstrip(".")
        .removesuffix("s"),
    )


def convert(texts: list[str], spelling: Spelling) -> Floats:
    if spelling.lead or spelling.trail:
        digits = slice(spelling.lead, -spelling.trail or None)
        texts = [text[digits] for text in texts]
    if spelling.group or spelling.mark == ",":
        texts = "\0".join(texts).replace(spelling.group, "").replace(",", ".").split("\0")
    numbers = np.fromiter(map(float, texts), dtype=float, count=len(texts))
    return -numbers if spelling.negative else numbers
