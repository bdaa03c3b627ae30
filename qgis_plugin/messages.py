"""The toolkit's messages name command-line options. This says where the dialog has them."""

import re

from qgis.core import QgsProcessingAlgorithm

from .parameters import Parameter, parameter_id


def for_qgis(message: str, tool: QgsProcessingAlgorithm) -> str:
    """The message as it is, followed by the dialog's name for each option that it mentions."""
    flags = dict.fromkeys(re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z]", message))
    places = [f"{flag} is {place}" for flag in flags if (place := _place(flag, tool))]
    return f"{message} (In QGIS, {'; '.join(places)}.)" if places else message


def _place(flag: str, tool: QgsProcessingAlgorithm) -> str | None:
    if flag.endswith("-crs") and flag != "--crs":
        return "Layer > Set CRS of Layer(s)"
    parameter = tool.parameterDefinition(parameter_id(flag.removeprefix("--").replace("-", "_")))
    if parameter is None:
        return None
    label = parameter.description().partition(" (")[0]
    return f"“{label}” under Advanced" if parameter.flags() & Parameter.Flag.FlagAdvanced else f"“{label}”"
