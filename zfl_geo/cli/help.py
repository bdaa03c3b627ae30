"""`--help`, which is short and starts with examples; `--help-all`; and the advice for a mistyped flag."""

import textwrap
from typing import Any

import typer
from typer.core import TyperCommand

from zfl_geo.declaration import flag
from zfl_geo.likely_names import likely_name

WIDTH, FLAG_WIDTH = 79, 24
LAYERS = "--customers shops.csv --weight sales"
EXAMPLES = {
    "solve": {
        "How many, and where? Save the question for next time.": (
            f"{LAYERS} --zones land.gpkg --cost price --rate 0.02 --report plan.html --save-study study.toml"
        ),
        "The same study with five facilities, as layers.": "study.toml --facilities 5 --out plan.gpkg",
        "The most people within 15 minutes of three sites.": (
            "--customers people.tif --roads city.osm.pbf --unit min --objective coverage --max-distance 15 "
            "--facilities 3"
        ),
    },
    "sweep": {
        "What does each number of facilities cost?": "study.toml --facilities 1..10 --report counts.html",
        "At two rates, on four cores.": "study.toml --facilities 1..10 --rate 0.01 --rate 0.02 --jobs 4",
    },
    "evaluate": {
        "What does my plan cost, and how far is it from the best?": "study.toml --plan mine.csv",
        "Price a result whose sites were moved by hand.": "study.toml --plan plan.gpkg --report moved.html",
    },
    "compare": {
        "Two plans beside the best.": "study.toml --plan mine.csv --plan theirs.gpkg --report both.html",
        "Which plan has the least regret over the study's [scenarios.NAME]?": "study.toml --jobs 4",
    },
}
COMMON = (
    "plan customers weight zones cost rate facilities existing candidates roads unit objective max_distance "
    "capacity jobs out report save_study overwrite json"
)


class BareFlags:
    """Keeps Typer from showing <bool> beside a flag, which takes no value."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class StudyCommand(BareFlags, TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        lines = ["Examples:"]
        for question, arguments in EXAMPLES[self.name or ""].items():
            lines += [f"  # {question}", _command_text(f"{ctx.command_path} {arguments}")]
        lines += [
            "",
            f"Usage: {ctx.command_path} [STUDY.toml] [OPTIONS]",
            *textwrap.wrap(self.help or "", WIDTH),
        ]
        lines += ["Flags override the study file.", "", "Common options:"]
        parameters = {parameter.opts[0]: parameter for parameter in self.get_params(ctx)}
        for name in filter(parameters.__contains__, map(flag, COMMON.split())):
            parameter: Any = parameters[name]
            metavar = (parameter.metavar or "").strip()
            label = f"  {name} {'UNIT' if name == '--unit' else metavar}".ljust(FLAG_WIDTH)
            is_whole = metavar == "CHOICE" or name == "--rate"  # the rest of its help has the example
            text = parameter.help if is_whole else parameter.help.split(". ")[0].removesuffix(".") + "."
            lines += textwrap.wrap(text, WIDTH, initial_indent=label, subsequent_indent=" " * FLAG_WIDTH)
        formatter.write("\n".join([*lines, "  --help-all".ljust(FLAG_WIDTH) + "Show every option."]))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if hasattr(error, "possibilities"):  # its class is Click's or Typer's own, by their versions
                known = [
                    each.opts[0][2:].replace("-", "_")
                    for each in self.get_params(ctx)
                    if each.opts[0][:2] == "--"
                ]
                likely = likely_name(getattr(error, "option_name", "").lstrip("-"), known)
                error.possibilities = [flag(likely)] if likely else None
            raise


def _command_text(command: str) -> str:
    """No line ends between a flag and its value."""
    first, *flags = command.split(" --")
    lines = [f"  {first}"]
    for each in flags:
        if len(f"{lines[-1]} --{each} \\") > WIDTH:
            lines.append(" " * 5)
        lines[-1] += f" --{each}"
    return " \\\n".join(lines)


def show_all(ctx: typer.Context, wanted: bool) -> None:
    if not wanted:
        return
    formatter, command = ctx.make_formatter(), ctx.command
    TyperCommand.format_help(command, ctx, formatter)  # type: ignore[arg-type]
    others = " ".join(each.opts[0] for each in command.get_params(ctx) if getattr(each, "hidden", False))
    lines = textwrap.wrap(others, WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    typer.echo("\n".join([formatter.getvalue() + "For reading the other files:", *lines]))
    raise typer.Exit
