"""The command line's options, generated from their declarations."""

from collections.abc import Callable, Iterator
from inspect import Parameter, signature
from typing import Any, TypeVar

import typer

from zfl_geo.cli.help import show_all
from zfl_geo.declaration import COUNTS, flag, number_advice
from zfl_geo.file_options import (
    DETAILS,
    JOINS,
    LAYERS,
    OUTPUTS,
    PER_LAYER,
    PLAN_DETAILS,
    RASTERS,
    STUDY,
    TABLES,
    TERRAIN,
)
from zfl_geo.options import DECLARATIONS, DEFAULTS

Command = TypeVar("Command", bound=Callable[..., None])

OUTPUT_PANEL = "Output"
PANELS = {
    "Customers, zones and costs": (
        "plan customers weight zones cost facilities rate unit cost_factor outside_cost overlap"
    ),
    "Coverage": "objective cover_share",
    "Choice and fairness": "decay competitors competitor_id attraction new_attraction aversion",
    "A working network": "running_cost close closing_cost keep total min_load budget",
    "Supply": "sources source_id inbound_rate source_cost source_capacity inbound_matrix handling",
    "Travel": (
        "roads travel direction speed speed_unit pace access_speed oneway oneway_forward oneway_backward "
        "roads_join roads_tolerance metric grid_angle detour "
        "matrix matrix_from matrix_to matrix_value matrix_unit"
    ),
    "Terrain": " ".join(TERRAIN),
    OUTPUT_PANEL: " ".join([*OUTPUTS, "save_study"]),
    "The answer": "title currency period zone_name site_name customer_name setback leeway",
    "Constraints": (
        "existing exclude candidates candidate_cost max_distance max_distance_field unserved_cost "
        "capacity capacity_field size load single_source"
    ),
    "Search": "method gap time_limit seed relocate start restarts",
}
OTHERS_PANEL = "Reading files"

WIDEST_METAVAR = 12  # at 80 columns, a wider one would be broken in mid-word
TYPES = {"number": float, "integer": int, "flag": bool, "sizes": list[str], "conditions": list[str]}
METAVARS = {"number": "NUMBER", "integer": "N", "field": "FIELD", "flag": " ", "sizes": "SIZE"}
DETAIL_METAVARS = {"where": "CONDITION", "join": "FILE", "key": "A[=B]"}
OWN_METAVARS = {
    **dict.fromkeys(("cost", "speed", "running_cost", "closing_cost", "handling"), "FIELD|NUMBER"),
    **dict.fromkeys(COUNTS, "COUNT"),
    "keep": "CONDITION",
    "decay": "KIND:NUMBER",
    "attraction": "FIELD",
    "decimal": "point|comma",
    "tiles": "NAME|URL",
    "crs": "CRS",
    **dict.fromkeys(("title", "currency", "period"), "TEXT"),
    **dict.fromkeys(("oneway_forward", "oneway_backward"), "CODES"),
    **dict.fromkeys(("capacity_field", "site_name", "x", "y"), "FIELD"),
}


def with_study_options(command: Command) -> Command:
    """Gives a command that takes `**keywords` every option of a study. Its own parameters take precedence."""
    own = signature(command)
    parameters = {parameter.name: parameter for parameter in _study_parameters("plan" in own.parameters)}
    parameters |= {name: parameter for name, parameter in own.parameters.items() if name != "keywords"}
    order = " ".join(PANELS.values()).split()
    ordered = sorted(parameters, key=lambda name: order.index(name) if name in order else len(order))
    command.__signature__ = own.replace(parameters=[parameters[name] for name in ordered])  # type: ignore[attr-defined]
    command.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
    return command


def option(name: str, default: Any, help: str, metavar: str | None = None, **more: Any) -> Any:
    panel = next((title for title, names in PANELS.items() if name in names.split()), OTHERS_PANEL)
    more = {"rich_help_panel": panel, "show_default": default not in (None, False), **more}
    metavar = OWN_METAVARS.get(name, metavar)
    if metavar == METAVARS["number"]:
        more["parser"] = _number
    if metavar is not None and len(metavar) > WIDEST_METAVAR:
        help, metavar = f"{help} One of {', '.join(metavar.split('|'))}.", "CHOICE"
    return typer.Option(default, flag(name), help=help, metavar=metavar, **more)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number. {number_advice(text)}") from None


def given(context: typer.Context) -> dict[str, Any]:
    """Only the options that were typed, since a default must not override a study file."""
    sources = {name: context.get_parameter_source(name) for name in context.params}
    typed = {
        name: context.params[name] for name, source in sources.items() if source and source.name != "DEFAULT"
    }
    return {name: value for name, value in typed.items() if name not in ("as_json", "scheduler")}


def _study_parameters(has_plan: bool) -> Iterator[Parameter]:
    study = typer.Argument(None, metavar="[STUDY.toml]", help=STUDY["study"], show_default=False)
    yield Parameter("study", Parameter.KEYWORD_ONLY, default=study, annotation=str)
    yield _parameter("save_study", str, None, STUDY["save_study"], "FILE")
    yield _parameter(
        "help_all",
        bool,
        False,
        "Show every option.",
        " ",
        callback=show_all,
        is_eager=True,
        expose_value=False,
        rich_help_panel="Options",
    )
    for role, help in LAYERS.items():
        # As lists, so that a second file is refused rather than silently taking the place of the first.
        yield _parameter(role, list[str], None, help, "FILE")
    for name, declared in DECLARATIONS.items():
        metavar = "|".join(declared.choices) or METAVARS.get(declared.kind)
        if name == "rate":  # its default stays out, so that a warning can say that it was not given
            yield _parameter(name, float, None, f"{declared.help} Default: 1.", metavar)
        else:
            help = declared.help + " Repeatable." * (TYPES.get(declared.kind) == list[str])
            yield _parameter(name, TYPES.get(declared.kind, str), DEFAULTS[name], help, metavar)
    for name, help in TABLES.items():
        yield _parameter(name, str, None, help)
    for name, help in RASTERS.items():
        yield _parameter(name, bool, False, help, METAVARS["flag"])
    yield from _detail_parameters([*DETAILS, *(PLAN_DETAILS if has_plan else ())])
    for name, help in OUTPUTS.items():
        if name == "overwrite":
            yield _parameter(name, bool, False, help, METAVARS["flag"])
        else:
            yield _parameter(name, str, None, help, "FILE")


def _detail_parameters(names: list[str]) -> Iterator[Parameter]:
    """So many of these would bury the rest of the help, so the customers' stand for all."""
    for option_name in names:
        name = option_name.rpartition("_")[2]
        help = (PER_LAYER | JOINS)[name] + f" Likewise --zones-{name}"
        help += "." if name in JOINS else f", --existing-{name} and so on."
        kind = str if name in ("crs", "encoding") else list[str]
        metavar = DETAIL_METAVARS.get(name, name.upper())
        yield _parameter(option_name, kind, None, help, metavar, hidden=option_name != f"customers_{name}")


def _parameter(
    name: str, kind: Any, default: Any, help: str, metavar: str | None = None, **more: Any
) -> Parameter:
    declared = option(name, default, help, metavar, **more)
    return Parameter(name, Parameter.KEYWORD_ONLY, default=declared, annotation=kind)
