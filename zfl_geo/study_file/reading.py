"""A study file as keywords. It may come from a stranger, so it is trusted with no more than reading files."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zfl_geo.declaration import COUNTS, checked, checked_flag
from zfl_geo.errors import InputError
from zfl_geo.file_options import RASTERS
from zfl_geo.likely_names import unknown_option
from zfl_geo.options import DECLARATIONS
from zfl_geo.study_file.keys import (
    FORMAT_VERSION,
    INPUT_PATHS,
    KEYS,
    OUTPUT_PATHS,
    SCENARIO_KEYS,
    SUFFIX,
    SWEPT,
)
from zfl_geo.study_file.lines import line_of

MOST_BYTES = 200_000
# A URL, one of GDAL's virtual file systems, or a share on another machine.
REMOTE = re.compile(r"\s*([A-Za-z][\w+.-]+:[/\\]|[/\\]vsi|[/\\]{2}|[/\\]\?\?[/\\])")
LINK_IN_CRS = re.compile(r"://(?!www\.opengis\.net/)")  # PROJ may fetch a grid from it
ONLY_AS_FLAGS = {
    "scheduler": "name a cluster. To use one, give --scheduler",
    "executor": "name a cluster. To use one, give --scheduler",
    "study": "include another study",
    "save_study": "save a study. To do so, give --save-study",
}


def read_study(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Python's keywords, checked and with whole paths. `scenarios` holds each scenario's own."""
    if REMOTE.match(os.fspath(path)) and not os.fspath(path).startswith(("//", "\\\\")):
        raise InputError(f"A study must be a local file, not {os.fspath(path)!r}. Download it first.")
    return _Reader(Path(path).expanduser()).keywords()


class _Reader:
    def __init__(self, path: Path) -> None:
        self._name, self._folder, self._text = path.name, path.absolute().parent, _text_of(path)

    def keywords(self) -> dict[str, Any]:
        try:
            table = tomllib.loads(self._text)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{self._name} is not valid TOML: {error}. Put text in quotes, and write paths with /."
            ) from error
        with self._blaming("format"):  # first, since a later format may have keys that this one lacks
            _check_format(table.pop("format", FORMAT_VERSION))
        keywords = {}
        for key, value in table.items():
            if key == "scenarios":
                keywords[key] = self._scenarios(value)
            else:
                with self._blaming(key):
                    keywords[key] = self._checked(key, value)
        return keywords

    def _scenarios(self, tables: Any) -> dict[str, dict[str, Any]]:
        with self._blaming("scenarios"):
            if not isinstance(tables, dict) or not all(isinstance(each, dict) for each in tables.values()):
                raise InputError("Each scenario is a table with a name, such as [scenarios.growth].")
        scenarios: dict[str, dict[str, Any]] = {name: {} for name in tables}
        for name, table in tables.items():
            for key, value in table.items():
                with self._blaming("scenarios", name, key):
                    scenarios[name][key] = self._checked(key, value)
                    if key not in SCENARIO_KEYS:
                        raise InputError(f"{key!r} is for the whole study. Put it above the first scenario.")
        return scenarios

    def _checked(self, key: str, value: Any) -> Any:
        if key in ONLY_AS_FLAGS:
            raise InputError(f"A study file cannot {ONLY_AS_FLAGS[key]}.")
        if key not in KEYS:
            raise InputError(unknown_option(key, KEYS))
        if key == "overwrite":
            if value is not False:
                raise InputError("A study file cannot overwrite a file. To allow that, give --overwrite.")
            return value
        if key == "jobs":
            if type(value) is not int or value < 1:
                raise InputError(f"'jobs' must be a whole number of 1 or more, not {value!r}.")
            return min(value, os.cpu_count() or 1)
        if key in RASTERS:
            return checked_flag(key, value)
        if key in OUTPUT_PATHS:
            return self._output(key, value)
        if key in INPUT_PATHS:
            return (
                [self._path(key, each) for each in value]
                if isinstance(value, list)
                else self._path(key, value)
            )
        if (key == "tiles" and "/" in str(value)) or (key.endswith("crs") and LINK_IN_CRS.search(str(value))):
            raise InputError(f"A study file cannot name a remote file, as {key!r} does. Give it as a flag.")
        return _checked_option(key, value)

    def _path(self, key: str, value: Any) -> str:
        if not isinstance(value, str) or not value.strip() or "\0" in value:
            raise InputError(f"{key!r} must be a file's path in quotes, not {value!r}.")
        if REMOTE.match(value):
            raise InputError(f"A study file cannot name a remote file, such as {value!r}. Download it first.")
        return str(self._folder / os.path.expanduser(value))  # noqa: PTH111 (Path's raises for an unknown user)

    def _output(self, key: str, value: Any) -> str:
        path = self._path(key, value)
        if Path(os.path.realpath(self._folder)) not in Path(os.path.realpath(path)).parents:
            raise InputError(
                f"A study file cannot write outside its own folder, as {value!r} would. Give it as a flag."
            )
        return path

    @contextmanager
    def _blaming(self, *keys: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            line = line_of(self._text, keys)
            raise InputError(f"{self._name}{f', line {line}' if line else ''}: {error}") from None


def _text_of(path: Path) -> str:
    if path.suffix.lower() != SUFFIX:
        raise InputError(f"A study is a {SUFFIX} file, which {path} is not. For a layer, use its flag.")
    if not path.is_file():
        raise InputError(f"The study {path} does not exist.")
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(
                f"{path.name} has more than {MOST_BYTES:,} bytes, which is the limit for a study."
            )
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path.name} is not in UTF-8, as TOML must be. Save it in that encoding."
        ) from error
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror or error}.") from error


def _check_format(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"'format' is the version of the study's format, such as 1; not {version!r}.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"This study has format {version}, but this zfl-geo reads up to {FORMAT_VERSION}. Upgrade it."
        )


def _checked_option(key: str, value: Any) -> Any:
    """Python makes text of whatever it is given for a field, but in a file a list or a date is a slip."""
    declaration = DECLARATIONS.get(key)
    if declaration is None:
        is_text, takes_several = True, key.endswith(("_layer", "_where", "_key"))
    else:
        is_text = declaration.kind in ("field", "text", "conditions")
        takes_several = declaration.kind == "conditions" or key in SWEPT
    if key in COUNTS and isinstance(value, list):
        value, is_text = tuple(value), False
    for each in value if takes_several and isinstance(value, list) else [value]:
        if is_text and type(each) not in (str, int, float):
            raise InputError(f"{key!r} must be text in quotes, not {each!r}.")
        if declaration is not None:
            checked(key, each, declaration)
    return value
