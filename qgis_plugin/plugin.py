"""What QGIS starts and stops: the Processing provider and the menu entries."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis import processing
from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from . import bundle, requirements
from .identity import ICON, NAME, PROVIDER_ID
from .provider import Provider


class Plugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self._iface: QgisInterface = iface  # None in qgis_process, which never calls initGui
        self._provider: Provider | None = None
        self._actions: list[QAction] = []

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        provider = self._provider
        assert provider is not None
        for tool in map(provider.algorithm, provider.tool_names):
            # By id, since the tool itself is replaced whenever Processing refreshes its providers.
            self._add_to_menu(f"{tool.displayName()}…", partial(self._open, tool.id()))
        self._add_to_menu("Try it on Boston…", self._open_sample)
        if provider.warningMessage():
            self._iface.messageBar().pushWarning(NAME, provider.warningMessage())

    def unload(self) -> None:
        for action in self._actions:
            self._iface.removePluginVectorMenu(NAME, action)
        self._actions.clear()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(PROVIDER_ID)
            self._provider = None
        bundle.detach()

    def _add_to_menu(self, text: str, command: Callable[[], None]) -> None:
        action = QAction(QIcon(ICON), text, self._iface.mainWindow())
        action.triggered.connect(lambda: command() if self._is_ready() else None)
        self._iface.addPluginToVectorMenu(NAME, action)
        self._actions.append(action)

    def _is_ready(self) -> bool:
        obstacle = requirements.python_advice()
        if obstacle is None and not hasattr(processing, "execAlgorithmDialog"):
            obstacle = "Tick Processing under Plugins > Manage and Install Plugins, then try again."
        if obstacle is not None:
            QMessageBox.warning(self._iface.mainWindow(), NAME, obstacle)
            return False
        from .desktop.installing import ensure_toolkit

        return ensure_toolkit(self._iface.mainWindow())

    def _open(self, tool_id: str) -> None:
        processing.execAlgorithmDialog(tool_id)

    def _open_sample(self) -> None:
        from .desktop.sample import load_sample

        processing.execAlgorithmDialog(
            f"{PROVIDER_ID}:locatefacilities", load_sample(self._iface.mapCanvas())
        )
