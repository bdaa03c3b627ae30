"""Fits the toolkit's messages, which are written for a terminal, to QGIS."""

import html
import re

from qgis.core import QgsApplication, QgsProcessingAlgorithm

from .parameters import Parameter, parameter_id


def for_qgis(message: str, tool: QgsProcessingAlgorithm) -> str:
    """The message as it is, followed by the dialog's name for each option that it mentions."""
    flags = dict.fromkeys(re.findall(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*", message))
    places = [f"{flag} is {place}" for flag in flags if (place := _place(flag, tool))]
    return f"{message} (In QGIS, {'; '.join(places)}.)" if places else message


def keeping_columns(text: str) -> str:
    """The desktop's log shrinks each run of spaces to one."""
    return text.replace("  ", "\N{NO-BREAK SPACE}" * 2) if on_desktop() else text


def keeping_lines(text: str) -> str:
    """The desktop reads a tool's reason for not running as HTML."""
    return html.escape(text).replace("\n", "<br>") if on_desktop() else text


def on_desktop() -> bool:
    return QgsApplication.platform() == "desktop"


def _place(flag: str, tool: QgsProcessingAlgorithm) -> str | None:
    parameter = tool.parameterDefinition(parameter_id(flag.removeprefix("--").replace("-", "_")))
    if parameter is None:
        return "Layer > Set CRS of Layer(s)" if flag.endswith("-crs") else None
    label = parameter.description().partition(" (")[0]
    return f"“{label}” under Advanced" if parameter.flags() & Parameter.Flag.FlagAdvanced else f"“{label}”"
