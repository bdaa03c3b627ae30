"""Unpacking archives, within the limits."""

import bz2
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from zfl_geo import limits
from zfl_geo.errors import InputError

_BLOCK_BYTES = 2**24
_MAX_MEMBERS = 10_000  # a large File Geodatabase has some hundreds


def check_zip(path: Path) -> None:
    """Refuse an archive by its directory alone. Python unpacks no more than the directory declares."""
    with unpacking(path), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    limits.check_bytes(sum(member.file_size for member in members), name=path.name, unpacked=True)
    if len(members) > _MAX_MEMBERS:
        raise InputError(f"{path.name} holds more than {_MAX_MEMBERS:,} files. Unpack the layer you need.")


def unpack(path: Path, folder: Path) -> None:
    if path.suffix.lower() in (".gz", ".bz2"):
        _unpack_stream(path, folder / path.stem)
        return
    check_zip(path)
    with unpacking(path), zipfile.ZipFile(path) as archive:
        archive.extractall(folder)  # which keeps every member inside the folder


def _unpack_stream(path: Path, target: Path) -> None:
    """Such a file does not reliably declare its size, so it is counted on the way."""
    opened = gzip.open if path.suffix.lower() == ".gz" else bz2.open
    with unpacking(path), opened(path) as packed, target.open("wb") as file:
        while block := packed.read(_BLOCK_BYTES):
            limits.check_bytes(file.tell() + len(block), name=path.name, unpacked=True)
            file.write(block)


@contextmanager
def unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # how zipfile reports both
        raise InputError(
            f"{path.name} has a password or an unusual compression. Unpack it, and give the layer's file."
        ) from error
    except (zipfile.BadZipFile, OSError, zlib.error, EOFError) as error:
        if getattr(error, "errno", None):  # the system's fault; gzip and bz2 report damage with no number
            raise
        raise InputError(f"{path.name} is damaged or incomplete ({error}). Get a new copy.") from error
