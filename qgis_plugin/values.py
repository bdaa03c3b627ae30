"""Turns what was entered into the toolkit's options.

Values are read as text, because QGIS's own readers take "8 km" for 0 and "no" for true, and say nothing.
"""

import re
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from zfl_geo.declaration import number_advice
from zfl_geo.errors import InputError
from zfl_geo.options import DECLARATIONS, DEFAULTS, Options

from .parameters import CHOICES, STAND_INS, parameter_id

if TYPE_CHECKING:  # the dialog must open without NumPy
    from zfl_geo.study.inputs.attributes.numbers import DecimalMark

_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_ITEM = re.compile(r'(?:"[^"]*"|[^;])+')


class Values:
    """The parameters of one run of a tool."""

    def __init__(
        self, tool: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self.tool = tool
        self.parameters = parameters
        self.context = context

    def get(self, reader: Callable[..., Any], key: str, *more: Any) -> Any:
        """Calls one of the tool's `parameterAs…` methods."""
        return reader(self.parameters, key, self.context, *more)

    def text(self, key: str) -> str | None:
        return self.get(self.tool.parameterAsString, key) or None

    def texts(self, key: str) -> list[str]:
        """A list, or text with a semicolon between its items."""
        value = self.parameters.get(key)
        items = value if isinstance(value, list) else _ITEM.findall(self.text(key) or "")
        return [str(item).strip() for item in items if str(item).strip()]

    def flag(self, key: str) -> bool:
        return self._parse(key, (self.text(key) or "0").lower(), _FLAGS.__getitem__, "true or false")

    def crs(self, key: str) -> str | None:
        """What QGIS does not know stays as it was entered, for the message that refuses it."""
        crs = self.get(self.tool.parameterAsCrs, key)
        return crs_definition(crs) if crs.isValid() else self.text(key)

    def decimal_mark(self) -> "DecimalMark | None":
        marks: dict[str, DecimalMark | None] = {"0": None, "1": ".", "2": ","}
        text = with_choices_as_positions({"DECIMAL": self.text("DECIMAL") or 0})["DECIMAL"]
        return self._parse("DECIMAL", str(text), marks.__getitem__, "point or comma")

    def destination(self, key: str) -> str | None:
        """Where an output is to go, as it was entered; None if it is skipped."""
        value = self.parameters.get(key)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink  # batch mode gives one even for an empty cell
        if isinstance(value, QgsProperty):
            value, _ = value.valueAsString(self.context.expressionContext())
        return value or None

    def options(self, without: Collection[str] = ()) -> Options:
        given = {name: self._option(name) for name in DECLARATIONS if name not in without}
        given["objective"] = self.tool.objective or given["objective"]
        for name, stand_ins in STAND_INS.items():
            entered = {key: self.text(key) for key in map(parameter_id, (name, *stand_ins)) if self.text(key)}
            if len(entered) > 1:
                raise InputError(f"Give only one of {' and '.join(entered)}.")
            given[name] = next(iter(entered.values()), None)
        if given.get("rate") == DEFAULTS["rate"]:  # the dialog cannot leave it out
            del given["rate"]
        return Options(**{name: value for name, value in given.items() if value is not None})

    def numbers(self, key: str) -> list[float]:
        """A list such as "0.01, 0.02". A comma needs a space after it: "0,02" is not two numbers."""
        value = self.parameters.get(key)
        words = value if isinstance(value, list) else re.split(r",?\s+|;", self.text(key) or "")
        expected = "numbers with spaces between them, such as 0.01 0.02"
        return [self._parse(key, str(word), float, expected) for word in words if word != ""]

    def _option(self, name: str) -> Any:
        key, declaration = parameter_id(name), DECLARATIONS[name]
        if declaration.kind in ("sizes", "conditions"):
            return self.texts(key)
        text = self.crs(key) if name == "crs" else self.text(key)
        if text is None or not text.strip():
            return None
        match declaration.kind:
            case "number":
                return self._parse(key, text, float, "a number", number_advice(text))
            case "integer":
                return self._parse(key, text, int, "a whole number")
            case "flag":
                return self.flag(key)
            case "choice":  # a position, or else a name that the study checks
                return {str(at): choice for at, choice in enumerate(declaration.choices)}.get(text, text)
        return text

    def _parse(
        self, key: str, text: str, convert: Callable[[str], Any], expected: str, advice: str = ""
    ) -> Any:
        try:
            return convert(text)
        except (KeyError, ValueError):
            raise InputError(f"{key} must be {expected}, not '{text}'. {advice}".strip()) from None


def crs_definition(crs: QgsCoordinateReferenceSystem) -> str:
    """A code where there is a public one: those of the form USER:100000 mean nothing elsewhere."""
    code = crs.authid()
    return code if code and not code.startswith("USER:") else crs.toProj() or crs.toWkt()


def with_choices_as_positions(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Lets scripts say METRIC=manhattan, as on the command line, where QGIS expects METRIC=1."""
    positions = {
        parameter_id(name): choices.index(value)
        for name, choices in CHOICES.items()
        if isinstance(value := parameters.get(parameter_id(name)), str) and value in choices
    }
    return {**parameters, **positions}
