"""Offers to install what QGIS's Python lacks, and does so."""

import re
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QProcess, QProcessEnvironment, Qt
from qgis.PyQt.QtNetwork import QNetworkProxy
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from .. import bundle
from ..identity import NAME
from ..pip_commands import install_command, terminal_advice
from ..requirements import Shortfall

_OFFER = (
    "Download and install what is missing? pip puts it in a folder of this QGIS profile, and changes nothing "
    "else on this computer."
)
_OFFLINE = (
    "The download failed, as the server could not be reached. Check that you are online, and any proxy under "
    "Settings > Options > Network. Then try again."
)
_NO_CONNECTION = re.compile(r"Retrying|ConnectionError|ProxyError|SSLError|timed out")


def ensure_toolkit(parent: QWidget | None) -> bool:
    """Whether the tools can run, once the user has had the chance to see to that."""
    if (shortfall := bundle.load_toolkit()) is not None:
        dialog = InstallDialog(shortfall, parent)
        dialog.exec()
        dialog.deleteLater()
    return bundle.load_toolkit() is None


class InstallDialog(QDialog):
    def __init__(self, shortfall: Shortfall, parent: QWidget | None) -> None:
        super().__init__(parent)
        self._shortfall = shortfall
        self._command = (
            install_command(shortfall.to_add, bundle.added_packages()) if shortfall.to_add else None
        )
        self._pip = QProcess(self)
        self._pip.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        self._pip.readyRead.connect(self._show_output)
        self._pip.finished.connect(self._finish)
        self._pip.errorOccurred.connect(self._fail_to_start)
        self._lay_out()
        if self._command is not None:
            self._say(_OFFER)
        else:
            self._say(f"It has no pip to fetch that with. {self._by_hand()}" if shortfall.to_add else "")

    def reject(self) -> None:
        self._pip.blockSignals(True)
        self._pip.kill()
        self._pip.waitForFinished()
        super().reject()

    def _lay_out(self) -> None:
        self.setWindowTitle(NAME)
        self.setMinimumWidth(560)
        self._text, self._bar, self._output = QLabel(), QProgressBar(), QPlainTextEdit()
        self._text.setTextFormat(Qt.TextFormat.PlainText)
        self._text.setWordWrap(True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)  # to copy a command
        self._bar.setRange(0, 0)
        self._output.setReadOnly(True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        self._install = buttons.addButton("Install", QDialogButtonBox.ButtonRole.AcceptRole)
        self._install.clicked.connect(self._start)
        layout = QVBoxLayout(self)
        for widget in (self._text, self._bar, self._output, buttons):
            layout.addWidget(widget)
        self._bar.hide()
        self._output.hide()
        self._install.setVisible(self._command is not None)

    def _say(self, text: str, *, busy: bool = False) -> None:
        self._text.setText(f"{self._shortfall.message}\n\n{text}".strip())
        self._bar.setVisible(busy)
        self._install.setEnabled(not busy)
        self.adjustSize()

    def _start(self) -> None:
        program, *arguments = self._command or []
        self._output.clear()
        self._output.show()
        self._say("Downloading and installing…", busy=True)
        self._pip.setProcessEnvironment(_environment())
        self._pip.start(program, arguments)

    def _show_output(self) -> None:
        self._output.appendPlainText(bytes(self._pip.readAll()).decode(errors="replace").rstrip())

    def _fail_to_start(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self._say(f"pip could not be started: {self._pip.errorString()}. {self._by_hand()}")

    def _finish(self, code: int, status: QProcess.ExitStatus) -> None:
        self._install.setText("Try again")
        if code != 0 or status != QProcess.ExitStatus.NormalExit:
            is_offline = _NO_CONNECTION.search(self._output.toPlainText())
            self._say(_OFFLINE if is_offline else "The installation failed. Below is what pip said.")
            return
        bundle.load_toolkit.cache_clear()
        if bundle.load_toolkit() is None:
            self.accept()
        else:
            self._say("The installation ended well, but the package does not load yet. Restart QGIS.")

    def _by_hand(self) -> str:
        return terminal_advice(self._shortfall.to_add, bundle.added_packages())


def _environment() -> QProcessEnvironment:
    """QGIS's own, with the proxy that the user has given QGIS."""
    environment = QProcessEnvironment.systemEnvironment()
    environment.insert("PYTHONIOENCODING", "utf-8")
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    if proxy.type() in (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy):
        login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
        environment.insert("PIP_PROXY", f"http://{login}{proxy.hostName()}:{proxy.port()}")
    return environment
