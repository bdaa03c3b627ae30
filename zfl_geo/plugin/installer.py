"""Puts the plugin, ready to run, in a QGIS profile."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from zfl_geo.errors import InputError, ZflError
from zfl_geo.plugin.contents import FOLDER, plugin_files
from zfl_geo.plugin.profiles import find_profile
from zfl_geo.plugin.qgis_python import CHOICE_VARIABLE, QgisPython, find_qgis_python


def install(profile: str | None = None) -> str:
    """Installs and enables the plugin, with what QGIS's Python lacks. Returns a message for the user."""
    qgis = find_qgis_python()
    if qgis is not None and qgis.obstacle is not None:
        raise InputError(qgis.obstacle)
    home = find_profile(profile, int(qgis.qgis.partition(".")[0]) if qgis else None)
    folder = home.plugins / FOLDER
    try:
        added = _add_packages(qgis, home.folder / qgis.packages_folder) if qgis and qgis.to_add else []
        _replace_folder(folder)
        home.enable(FOLDER)
    except OSError as error:
        raise InputError(f"The plugin cannot be installed in {folder}: {error}. Is QGIS running?") from None

    lines = [f"Installed and enabled the plugin in the QGIS profile '{home.folder.name}': {folder}"]
    if qgis is None:
        lines.append(
            "QGIS itself was not found, so nothing was added for it. The plugin will offer to install "
            f"what is missing, or you can set {CHOICE_VARIABLE} to QGIS's Python and run this again."
        )
    elif added:
        lines.append(f"Added {' and '.join(added)} to that profile, for QGIS {qgis.qgis}.")
    lines.append("Start or restart QGIS, then choose Vector > zfl-geo > Locate facilities.")
    return "\n".join(lines)


def _replace_folder(folder: Path) -> None:
    """The new folder is made whole first, so a failure leaves the old plugin working."""
    draft, old = (folder.with_name(f".{folder.name}.{stage}") for stage in ("new", "old"))
    for left_over in (draft, old):
        shutil.rmtree(left_over, ignore_errors=True)
    for path, content in plugin_files().items():
        (draft / path).parent.mkdir(parents=True, exist_ok=True)
        (draft / path).write_bytes(content)
    if folder.exists():
        folder.rename(old)
    draft.rename(folder)
    shutil.rmtree(old, ignore_errors=True)


def _add_packages(qgis: QgisPython, packages: Path) -> list[str]:
    """Uses our own pip, since QGIS's Python often has none. Returns each package's name and version."""
    with TemporaryDirectory() as scratch:
        # Asking for QGIS's NumPy too makes pip choose releases that work with it. That NumPy is left behind.
        numpy = "numpy=={}.{}.*".format(*str(qgis.numpy).split("."))
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
        command += ["--python-version", qgis.python, "--target", scratch, numpy, *qgis.to_add]
        pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if pip.returncode != 0:
            raise ZflError(
                f"QGIS lacks {' and '.join(qgis.to_add)}, and pip could not fetch that, so nothing was "
                f"installed. pip said:\n{pip.stderr.strip()}"
            )
        entries = [path for path in Path(scratch).iterdir() if not path.name.startswith(("numpy", "bin"))]
        shutil.rmtree(packages, ignore_errors=True)
        packages.mkdir(parents=True)
        for entry in entries:
            shutil.move(entry, packages)
    return sorted(entry.stem.replace("-", " ") for entry in entries if entry.suffix == ".dist-info")
