"""The zfl-geo entry in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import bundle, requirements
from .identity import ICON, NAME, PROVIDER_ID


class Provider(QgsProcessingProvider):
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
        from .tools import LocateFacilities, Sweep

        self.addAlgorithm(LocateFacilities())
        self.addAlgorithm(Sweep())
