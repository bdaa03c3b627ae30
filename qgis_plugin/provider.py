"""The zfl-geo entry in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import bundle, requirements
from .identity import ICON, NAME, PROVIDER_ID


class Provider(QgsProcessingProvider):
    tool_names: tuple[str, ...] = ()  # in the menu's order; QGIS would sort them by id

    def id(self) -> str:
        return PROVIDER_ID

    def name(self) -> str:
        return NAME

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def warningMessage(self) -> str:
        return requirements.python_advice() or ""

    def loadAlgorithms(self) -> None:
        if self.warningMessage():
            return
        bundle.attach()
        from .questions import QUESTIONS
        from .tools import Ask, LocateFacilities, Sweep

        tools = [LocateFacilities(), Sweep(), *map(Ask, QUESTIONS)]
        self.tool_names = tuple(tool.name() for tool in tools)
        for tool in tools:
            self.addAlgorithm(tool)
