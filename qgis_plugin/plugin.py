"""What QGIS starts and stops: the Processing provider and the menu entries."""

from __future__ import annotations

from qgis import processing
from qgis.core import QgsApplication, QgsProcessingAlgorithm
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QMessageBox

from . import bundle
from .identity import NAME, PROVIDER_ID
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
        provider = QgsApplication.processingRegistry().providerById(PROVIDER_ID)
        for tool in provider.algorithms():
            self._add_to_menu(tool)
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

    def _add_to_menu(self, tool: QgsProcessingAlgorithm) -> None:
        tool_id = tool.id()  # the tool itself is replaced whenever Processing refreshes its providers
        action = QAction(tool.icon(), f"{tool.displayName()}…", self._iface.mainWindow())
        action.triggered.connect(lambda: self._open(tool_id))
        self._iface.addPluginToVectorMenu(NAME, action)
        self._actions.append(action)

    def _open(self, tool_id: str) -> None:
        obstacle = bundle.load_toolkit()
        if obstacle is None and not hasattr(processing, "execAlgorithmDialog"):
            obstacle = "Tick Processing under Plugins > Manage and Install Plugins, then try again."
        if obstacle is None:
            processing.execAlgorithmDialog(tool_id)
            return
        box = QMessageBox(QMessageBox.Icon.Warning, NAME, obstacle, parent=self._iface.mainWindow())
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)  # it may hold a command
        box.exec()
