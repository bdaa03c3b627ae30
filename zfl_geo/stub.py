"""Writes `__init__.pyi`, from which editors and type checkers learn the keywords without running any code."""

import inspect
import textwrap
from collections.abc import Callable
from inspect import Parameter
from pathlib import Path
from typing import Any

import zfl_geo
from zfl_geo import api, keywords

STUB = Path(__file__).with_name("__init__.pyi")
COMMAND = "python -m zfl_geo.stub"

_HEAD = f'''# Generated from the options' declarations. Do not edit it: run `{COMMAND}`.
"""{zfl_geo.__doc__}"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Literal

from pyproj import CRS

from {keywords.__name__} import File, Layer
from {api.Step.__module__} import Step
from {api.SweepRun.__module__} import SweepRun
'''


def stub_text() -> str:
    public = {name: getattr(zfl_geo, name) for name in zfl_geo.__all__}
    classes = [
        f"from {one.__module__} import {name} as {name}"
        for name, one in public.items()
        if inspect.isclass(one)
    ]
    functions = [_definition(one) for one in public.values() if inspect.isfunction(one)]
    names = f"__version__: str\n__all__ = {zfl_geo.__all__}\n"
    return "\n".join([_HEAD + "\n".join(classes), "", names, *functions])


def _definition(function: Callable[..., Any]) -> str:
    signature, lines = inspect.signature(function), []
    for parameter in signature.parameters.values():
        if parameter.kind == Parameter.KEYWORD_ONLY and "*," not in lines:
            lines.append("*,")
        default = "" if parameter.default is Parameter.empty else f" = {parameter.default!r}"
        lines.append(f"{parameter.name}: {parameter.annotation}{default},")
    parameters, help = (
        textwrap.indent(text, "    ") for text in ("\n".join(lines), f'"""{function.__doc__}\n"""')
    )
    return f"def {function.__name__}(\n{parameters}\n) -> {signature.return_annotation}:\n{help}\n"


if __name__ == "__main__":
    STUB.write_text(stub_text(), encoding="utf-8", newline="\n")
