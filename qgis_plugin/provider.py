"""The zfl-geo entry in the Processing toolbox."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import bundle, requirements

ICON = str(Path(__file__).with_name("icon.svg"))


class Provider(QgsProcessingProvider):
    ID = "zfl"
    NAME = "zfl-geo"

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return self.NAME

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
        from .tools import LocateFacilities, Sweep

        self.addAlgorithm(LocateFacilities())
        self.addAlgorithm(Sweep())
