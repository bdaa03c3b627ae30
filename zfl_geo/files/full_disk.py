"""Readers unpack and index into the temporary folder. When that is full, the user's file is not to blame."""

import errno
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from zfl_geo.errors import InputError, ZflError

# Libraries pass on no error number, only words.
_WORDS = re.compile(
    "no space left|quota exceeded|not enough space on the disk"  # of Unix and Windows
    "|disk is full|cannot copy /vsimem/"  # of SQLite, and of GDAL as it moves a file out of memory
    "|no usable temporary directory",  # of Python, which tries a write in each
    re.IGNORECASE,
)


@contextmanager
def explaining_a_full_disk(name: str) -> Iterator[None]:
    """Takes the place of whatever a reader made of it."""
    try:
        yield
    except Exception as error:
        if not _comes_of_a_full_disk(error):
            raise
        folder = " ".join(filter(None, ["the temporary folder", tempfile.tempdir]))
        raise InputError(
            f"{name} could not be read, because {folder} is full. Make room there, or name another folder in "
            "the environment variable TMPDIR."
        ) from error


def _comes_of_a_full_disk(error: BaseException | None) -> bool:
    if error is None:
        return False
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return True
    says_so = not isinstance(error, ZflError) and _WORDS.search(str(error))  # ours may quote the user's cells
    return bool(says_so) or _comes_of_a_full_disk(error.__cause__)
