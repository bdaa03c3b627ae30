"""Bytes to UTF-8, whatever the program that saved them."""

import codecs
import re
from itertools import islice

from zfl_geo.errors import InputError
from zfl_geo.study.inputs.request import Request

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What Windows saves as "ANSI" around the world, then Excel's "CSV (MS-DOS)" and "CSV (Macintosh)".
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp950", "cp949", "cp850", "mac_roman"),
)
_SAMPLE_PHRASES = 500  # plenty to tell code pages apart
_PHRASE_BEYOND_ASCII = re.compile(rb'[^\x00-\x1f\x80-\xff,;"]{0,30}[\x80-\xff][^\x00-\x1f,;"]{0,200}')
# Other code pages read as Western give runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f\xa0]{5}|[a-z][‚ƒ„†‡ˆ‰Ž¡-¬¯-±³¶-¹¼-¿][a-z]|[£¥][a-z]{2}")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def to_utf8(data: bytes, name: str, request: Request) -> tuple[bytes, list[str]]:
    """The text with no byte-order mark, and a warning if its encoding had to be guessed."""
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    if codec := marked or request.encoding or _unmarked_utf16(data):
        return decode(data, codec, name, request).lstrip("\ufeff").encode(), []
    if is_utf8(data):
        return data, []
    codec, warning = guess_code_page(data, name, request)
    return decode_guessed(data, codec).encode(), [warning]


def is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def decode(data: bytes, codec: str, name: str, request: Request) -> str:
    try:
        return data.decode(codec)
    except LookupError as error:
        raise InputError(
            f"{request.flag('encoding')} {codec!r} is not a known encoding. "
            "Common ones are utf-8, utf-16, cp1252, cp1250, cp1251, shift_jis and gb18030."
        ) from error
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name} is not valid {codec.removesuffix('-sig')} text (line {line}). "
            f"Give its encoding with {request.flag('encoding')}, or save it again as UTF-8."
        ) from error


def guess_code_page(data: bytes, name: str, request: Request) -> tuple[str, str]:
    """The likeliest encoding of text that is not UTF-8, and a warning that lets the user check it."""
    lines = (line for line in re.finditer(rb"[^\r\n]+", data) if not line[0].isascii())
    found = (phrase[0].strip() for line in lines for phrase in _PHRASE_BEYOND_ASCII.finditer(line[0]))
    phrases = list(dict.fromkeys(islice(found, _SAMPLE_PHRASES)))
    broken = [phrase for phrase in phrases if not is_utf8(phrase)] or phrases
    if len(broken) * 2 <= len(phrases):
        codec, problem = "utf-8", "is UTF-8 with some text in another encoding, which was read as cp1252"
    else:
        codec = _likeliest(b"\n".join(broken))
        problem = f"is not UTF-8 and was read as {codec}"
    example = decode_guessed(broken[0], codec)[:40]
    return codec, f"{name} {problem}. If {example!r} looks wrong, set {request.flag('encoding')}."


def decode_guessed(data: bytes, codec: str) -> str:
    """Never fails: bytes that the guess cannot explain are read as Western text."""
    return _STRAY_BYTES.sub(
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
        data.decode(codec, errors="surrogateescape"),
    )


def _likeliest(sample: bytes) -> str:
    # Statistics on a few names often prefer an exotic page, so the commonest one wins unless it looks wrong.
    western = sample.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    matches = [match.encoding for match in from_bytes(sample, cp_isolation=list(_CODE_PAGES[1:]))]
    return matches[0] if matches else "cp1252"


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero byte each in UTF-16, always on the same side."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 5 < len(head) or min(even, odd) * 10 >= max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
