"""The Processing tools: what they take and give. `running` does their work."""

import traceback
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    QgsMessageLog,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QWidget

from zfl_geo.errors import ZflError

from . import bundle
from .identity import ICON, NAME
from .messages import for_qgis, keeping_lines, on_desktop
from .outputs import OUTPUT_LAYERS, OUTPUT_NUMBERS, TIMES
from .parameters import Parameter, input_parameters, question_parameters, with_help
from .pip_commands import terminal_advice
from .questions import Question
from .raster_inputs import with_rasters_apart
from .requirements import Shortfall
from .values import Values, with_choices_as_positions

_PLAIN_DIALOG = (
    "In this version of QGIS, the dialog has no “Stop and keep” and suggests no layers or fields. "
    "To end a long search with a plan, set a time limit under Advanced. The message log has the cause."
)


def _advice(shortfall: Shortfall) -> str:
    if not shortfall.to_add:
        return shortfall.message
    offer = f"{shortfall.message} In QGIS, Vector > zfl-geo > Locate facilities offers to install that."
    if on_desktop():
        return offer
    return f"{offer} Or do it by hand. {terminal_advice(shortfall.to_add, bundle.added_packages())}"


class _Tool(QgsProcessingAlgorithm):
    objective: str | None = None  # where the tool itself decides it

    def createInstance(self) -> "_Tool":
        return type(self)()

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def tags(self) -> list[str]:
        return ["facility", "location", "allocation", "site", "depot", "warehouse", "greenfield", "p-median"]

    def shortHelpString(self) -> str:
        page = Path(__file__).with_name("help") / f"{self.name()}.html"
        return " ".join(page.read_text(encoding="utf-8").split())  # QGIS makes a paragraph of each line

    def canExecute(self) -> tuple[bool, str]:
        """The desktop may open the dialog where a package is missing, as that offers to install it."""
        shortfall = bundle.load_toolkit()
        if shortfall is None or (shortfall.to_add and on_desktop()):
            return True, ""
        return False, keeping_lines(_advice(shortfall))

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> QWidget | None:
        """With None, Processing shows its plain dialog."""
        from .desktop.installing import ensure_toolkit

        if not ensure_toolkit(parent):
            return None
        try:
            from .desktop.dialog import ToolDialog

            return ToolDialog(self.create(), parent)
        except Exception:  # Processing's dialog is not part of QGIS's stable interface
            QgsMessageLog.logMessage(traceback.format_exc(), NAME)
            if utils.iface is not None:
                utils.iface.messageBar().pushWarning(NAME, _PLAIN_DIALOG)
            return None

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        parameters = with_rasters_apart(with_choices_as_positions(parameters), context)
        return super().checkParameterValues(parameters, context)

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Opens the layers while still on the thread that owns them.

        An error waits for `processAlgorithm`: raised here, it would reach scripts without its message.
        """
        shortfall = bundle.load_toolkit()
        self._obstacle = None if shortfall is None else _advice(shortfall)
        if self._obstacle is None:
            from .running import open_sources

            try:
                self._sources = open_sources(Values(self, with_rasters_apart(parameters, context), context))
            except ZflError as error:
                self._obstacle = str(error)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._obstacle is not None:
            raise QgsProcessingException(self._obstacle)
        from .running import run_tool

        try:
            return run_tool(Values(self, parameters, context), self._sources, feedback)
        except ZflError as error:
            raise QgsProcessingException(for_qgis(str(error), self)) from None

    def _add_outputs(self, numbers: dict[str, str]) -> None:
        for layer in OUTPUT_LAYERS:
            self.addParameter(
                QgsProcessingParameterFeatureSink(layer.key, layer.label, layer.geometry, optional=True)
            )
        label = "Minutes from the nearest facility (over terrain)"
        self.addParameter(QgsProcessingParameterRasterDestination(TIMES, label, None, True, False))
        self._add_report()
        for key, label in numbers.items():
            self.addOutput(QgsProcessingOutputNumber(key, label))

    def _add_report(self) -> None:
        self.addParameter(
            QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", optional=True)
        )


class LocateFacilities(_Tool):
    def name(self) -> str:
        return "locatefacilities"

    def displayName(self) -> str:
        return "Locate facilities"

    def shortDescription(self) -> str:
        return "Finds the number and the sites of facilities for which land and transport cost least."

    def initAlgorithm(self, configuration: object = None) -> None:
        for parameter in input_parameters():
            self.addParameter(parameter)
        self._add_outputs(OUTPUT_NUMBERS)


class Ask(_Tool):
    """`Locate facilities` under another objective, with only the inputs that it needs."""

    def __init__(self, question: Question) -> None:
        super().__init__()
        self._question, self.objective = question, question.objective

    def createInstance(self) -> "Ask":
        return Ask(self._question)

    def name(self) -> str:
        return self._question.id

    def displayName(self) -> str:
        return self._question.title

    def shortDescription(self) -> str:
        return self._question.description

    def tags(self) -> list[str]:
        places = ["clinic", "fire station", "school", "ambulance", "locker"]
        return ["facility", "location", "allocation", "site", "coverage", *places, *self._question.tags]

    def initAlgorithm(self, configuration: object = None) -> None:
        for parameter in question_parameters(self._question):
            self.addParameter(parameter)
        numbers = {key: OUTPUT_NUMBERS[key] for key in ("OBJECTIVE_VALUE", "OBJECTIVE_BOUND", "GAP")}
        self._add_outputs(numbers | {"OBJECTIVE_VALUE": self._question.value_label})


class Sweep(_Tool):
    def name(self) -> str:
        return "sweep"

    def displayName(self) -> str:
        return "Compare numbers of facilities"

    def shortDescription(self) -> str:
        return "Solves for each number of facilities in a range, and each rate, and compares the costs."

    def initAlgorithm(self, configuration: object = None) -> None:
        lists = {parameter.name(): parameter for parameter in self._lists()}
        for parameter in input_parameters():
            if parameter.name() != "START":  # a start fixes the number of facilities
                self.addParameter(lists.get(parameter.name(), parameter))
        table = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("TABLE", "Scenarios", table, optional=True))
        self._add_report()

    @staticmethod
    def _lists() -> list[Parameter]:
        """The two inputs that take several values here."""
        counts = QgsProcessingParameterString("COUNT", "Numbers of facilities (MIN..MAX)", "1..10")
        rates = QgsProcessingParameterString("RATE", "Transport rates (with spaces between them)", "1")
        return [
            with_help(counts, "Each number of new facilities in this range is solved."),
            with_help(rates, "Costs per unit of weight per unit of distance, such as 0.01 0.02 0.04."),
        ]
