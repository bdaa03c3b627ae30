"""The command line's options, generated from their declarations."""

from collections.abc import Callable, Iterator
from inspect import Parameter, signature
from typing import Any, TypeVar

import typer

from zfl_geo.file_options import LAYERS, OUTPUTS, PER_LAYER, TABLES
from zfl_geo.options import DECLARATIONS, DEFAULTS, flag

Command = TypeVar("Command", bound=Callable[..., None])

OUTPUT_PANEL = "Output"
PANELS = {
    "Customers, zones and costs": (
        "customers weight zones cost facilities rate unit cost_factor outside_cost overlap"
    ),
    "Travel": "metric grid_angle speed speed_unit detour",
    OUTPUT_PANEL: " ".join(OUTPUTS),
    "Constraints": (
        "existing exclude candidates candidate_cost max_distance unserved_cost capacity capacity_field "
        "single_source"
    ),
    "Search": "method gap time_limit seed relocate start restarts",
}
OTHERS_PANEL = "Reading files"

TYPES = {"number": float, "integer": int, "flag": bool}
METAVARS = {"number": "NUMBER", "integer": "N", "field": "FIELD", "flag": " "}
OWN_METAVARS = {
    "facilities": "N|MIN..MAX|auto",
    "decimal": "point|comma",
    "tiles": "NAME|URL",
    "crs": "CRS",
    "speed": "NUMBER",
    **dict.fromkeys(("capacity_field", "x", "y"), "FIELD"),
}


def with_study_options(command: Command) -> Command:
    """Gives a command that takes `**keywords` every option of a study. Its own parameters take precedence."""
    own = signature(command)
    parameters = {parameter.name: parameter for parameter in _study_parameters()}
    parameters |= {name: parameter for name, parameter in own.parameters.items() if name != "keywords"}
    order = " ".join(PANELS.values()).split()
    ordered = sorted(parameters, key=lambda name: order.index(name) if name in order else len(order))
    command.__signature__ = own.replace(parameters=[parameters[name] for name in ordered])  # type: ignore[attr-defined]
    command.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
    return command


def option(name: str, default: Any, help: str, metavar: str | None = None, **more: Any) -> Any:
    panel = next((title for title, names in PANELS.items() if name in names.split()), OTHERS_PANEL)
    more = {"rich_help_panel": panel, "show_default": default not in (None, ..., False), **more}
    return typer.Option(default, flag(name), help=help, metavar=OWN_METAVARS.get(name, metavar), **more)


def _study_parameters() -> Iterator[Parameter]:
    for role, help in LAYERS.items():
        default = ... if role == "customers" else None
        # As lists, so that a second file is refused rather than silently taking the place of the first.
        yield _parameter(role, list[str], default, help, "FILE")
    for name, declared in DECLARATIONS.items():
        metavar = "|".join(declared.choices) or METAVARS.get(declared.kind)
        yield _parameter(name, TYPES.get(declared.kind, str), DEFAULTS[name], declared.help, metavar)
    for name, help in TABLES.items():
        yield _parameter(name, str, None, help)
    for name, help in PER_LAYER.items():
        # Eighteen of these would bury the rest of the help, so the customers' stand for all.
        help += f" Likewise --zones-{name}, --existing-{name} and so on."
        for role in LAYERS:
            yield _parameter(f"{role}_{name}", str, None, help, name.upper(), hidden=role != "customers")
    for name, help in OUTPUTS.items():
        if name == "overwrite":
            yield _parameter(name, bool, False, help, METAVARS["flag"])
        else:
            yield _parameter(name, str, None, help, "FILE")


def _parameter(
    name: str, kind: Any, default: Any, help: str, metavar: str | None = None, **more: Any
) -> Parameter:
    declared = option(name, default, help, metavar, **more)
    return Parameter(name, Parameter.KEYWORD_ONLY, default=declared, annotation=kind)
