"""A call's keywords as the text of a study file."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from zfl_geo.declaration import checked, flag
from zfl_geo.errors import InputError
from zfl_geo.file_options import RASTERS
from zfl_geo.options import DECLARATIONS
from zfl_geo.study_file.keys import FORMAT_VERSION, INPUT_PATHS, SAVED_KEYS, SWEPT


def study_text(keywords: Mapping[str, Any], folder: Path) -> str:
    """For a file in this folder. It has what was given of the inputs and options, and no output."""
    lines = [f"format = {FORMAT_VERSION}", "", *_entries(keywords, folder)]
    for name, changes in (keywords.get("scenarios") or {}).items():
        key = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _written(name)
        lines += ["", f"[scenarios.{key}]", *_entries(changes, folder)]
    return "\n".join(lines) + "\n"


def _entries(keywords: Mapping[str, Any], folder: Path) -> list[str]:
    given = [key for key in SAVED_KEYS if keywords.get(key) is not None]
    return [f"{key} = {_written(_plain(key, keywords[key], folder))}" for key in given]


def _plain(key: str, value: Any, folder: Path) -> Any:
    if key in DECLARATIONS and not (key in SWEPT and isinstance(value, Iterable)):
        value = checked(key, value, DECLARATIONS[key])
        return [] if value is None else list(map(str, value)) if isinstance(value, tuple) else value
    if key in SWEPT or isinstance(value, list | tuple):
        several = [_plain(key, each, folder) for each in value]
        return several[0] if len(several) == 1 else several
    if key in INPUT_PATHS:
        return _relative(key, value, folder)
    return bool(value) if key in RASTERS else str(value)


def _relative(key: str, source: Any, folder: Path) -> str:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A study file names files, but {flag(key)} is not one. Save that layer first.")
    path, folder = Path(source).expanduser().absolute(), folder.absolute()
    if ".." in path.parts or folder not in path.parents:  # '..' leaves a folder by its real place
        path, folder = path.parent.resolve() / path.name, folder.resolve()
    try:
        relative = Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
    return f"./{relative}" if relative.startswith("~") else relative


def _written(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return str(int(value)) if isinstance(value, Integral) else repr(float(value)).removesuffix(".0")
    # JSON's escapes are TOML's too, but TOML also forbids a bare DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
