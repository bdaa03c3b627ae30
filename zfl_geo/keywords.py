"""Python's keywords, generated from their declarations for `help` and `inspect.signature`."""

import inspect
import os
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from inspect import Parameter
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar, get_type_hints

import geopandas
import pandas as pd
from pyproj import CRS

from zfl_geo.declaration import COUNTS
from zfl_geo.file_options import (
    DETAILS,
    JOINS,
    LAYERS,
    OUTPUTS,
    PER_LAYER,
    PLAN_DETAILS,
    RASTERS,
    REPEATABLE,
    STUDY,
    TABLES,
    TERRAIN_RASTERS,
)
from zfl_geo.options import DECLARATIONS, DEFAULTS, Options

File: TypeAlias = str | os.PathLike[str]
Layer: TypeAlias = File | pd.DataFrame | geopandas.GeoSeries
Function = TypeVar("Function", bound=Callable[..., Any])

_HELP_WIDTH = 88
_NAMES_IN_TYPES = {"CRS": CRS, "File": File, "Layer": Layer, "Literal": Literal, "Sequence": Sequence}
# Where a keyword takes more than its option holds once it is checked, or more than text or a layer.
_TYPES = {
    **dict.fromkeys(REPEATABLE, "Layer | Sequence[Layer]"),
    **dict.fromkeys(COUNTS, "int | str | tuple[int, int] | range"),
    "size": "str | Sequence[str | Sequence[float]]",
    "decimal": "Literal['point', 'comma', '.', ',']",
    "join": "Layer",
    "crs": "str | int | CRS",
    **dict.fromkeys(("cost", "speed", "running_cost", "closing_cost", "handling"), "str | float"),
    **dict.fromkeys(("layer", "where", "key", "keep"), "str | Sequence[str]"),
    **dict.fromkeys((*STUDY, "out", "report", "times", *TERRAIN_RASTERS), "File"),
}


class Keyword(NamedTuple):
    name: str
    type: str  # as source code, less the None that stands for any default
    default: Any
    help: str  # as the command line words it


def with_study_keywords(**own_help: str) -> Callable[[Function], Function]:
    """Shows every option of a study in place of a function's `**options`. Its own parameters come first."""

    def decorate(function: Function) -> Function:
        own = inspect.signature(function)
        keywords = list(_study_keywords(has_plan="plan" in own.parameters))
        parameters = {name: one for name, one in own.parameters.items() if one.kind != one.VAR_KEYWORD}
        for name, type, default, _ in keywords:
            added = Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=f"{type} | None")
            parameters.setdefault(name, added)
        help = {keyword.name: keyword.help for keyword in keywords} | own_help
        entries = "\n".join(_entry(name, help[name]) for name in parameters)
        function.__signature__ = own.replace(parameters=list(parameters.values()))  # type: ignore[attr-defined]
        function.__annotations__ = {name: one.annotation for name, one in parameters.items()}
        function.__annotations__["return"] = own.return_annotation
        function.__annotations__ = get_type_hints(function, localns=_NAMES_IN_TYPES)
        function.__doc__ = f"{inspect.getdoc(function)}\n\nArgs:\n{entries}"
        return function

    return decorate


def _study_keywords(has_plan: bool) -> Iterator[Keyword]:
    for role, help in LAYERS.items():
        yield Keyword(role, _TYPES.get(role, "Layer"), None, help)
    for option in fields(Options):
        name, declared = option.name, DECLARATIONS[option.name]
        held = inspect.formatannotation(option.type).removesuffix(" | None")
        type = f"Literal{list(declared.choices)}" if declared.choices else _TYPES.get(name, held)
        yield Keyword(name, type, DEFAULTS[name], declared.help)
    for name, help in (TABLES | RASTERS | OUTPUTS | STUDY).items():
        is_flag = name in RASTERS or name == "overwrite"
        yield Keyword(name, "bool" if is_flag else _TYPES.get(name, "str"), False if is_flag else None, help)
    for name, file in (DETAILS | (PLAN_DETAILS if has_plan else {})).items():
        detail = name.rpartition("_")[2]
        yield Keyword(name, _TYPES.get(detail, "str"), None, f"For `{file}`. {(PER_LAYER | JOINS)[detail]}")


def _entry(name: str, help: str) -> str:
    help = re.sub(r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", help)
    help = help.replace("Repeatable.", "Several go in a list.")
    return textwrap.fill(f"{name}: {help}", _HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
