"""How to run pip for the Python inside QGIS, on each kind of build."""

import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path


def find_python() -> Path | None:
    """On Windows and macOS `sys.executable` is QGIS itself."""
    program, prefix = Path(sys.executable), Path(sys.base_prefix)
    if sys.platform == "win32":
        choices = [prefix / "python.exe", program.with_name("python3.exe"), program.with_name("python.exe")]
    elif sys.platform == "darwin":
        choices = [program.with_name("python"), program.parent / "bin" / "python3"]
    else:
        choices = []
    choices.append(prefix / "bin" / "python{}.{}".format(*sys.version_info[:2]))
    return next(filter(Path.is_file, choices), None)


def install_command(requirements: Sequence[str], folder: Path) -> list[str] | None:
    """The program and its arguments, or None where this Python has no pip."""
    python, pip = find_python(), _pip_arguments()
    if python is None or pip is None:
        return None
    manner = [
        "--no-cache-dir",
        "--no-input",
        "--disable-pip-version-check",
        "--progress-bar=off",
        "--retries=1",  # with no connection, pip's own patience would last for minutes
        "--timeout=15",
    ]
    return [str(python), "-u", *pip, *_install_arguments(str(folder), requirements), *manner]


def terminal_advice(requirements: Sequence[str], folder: Path) -> str:
    """The same, for someone to type."""
    arguments = " ".join(_install_arguments(f'"{folder}"', [f'"{one}"' for one in requirements]))
    if application := os.environ.get("FLATPAK_ID"):
        return (
            "Run these in a terminal, choosing the SDK with the version of QGIS's runtime, which "
            f"“flatpak info {application}” shows. Then restart QGIS.\n\nflatpak install org.kde.Sdk\n"
            f"flatpak run --devel --command=pip3 {application} {arguments}"
        )
    if sys.platform == "win32":
        return f"Run this in the OSGeo4W Shell, then restart QGIS:\n\npython -m pip {arguments}"
    first = "" if find_spec("pip") else "Install your system's package python3-pip. "
    python = find_python() or "python3"
    return f'{first}Run this in a terminal, then restart QGIS:\n\n"{python}" -m pip {arguments}'


def _install_arguments(folder: str, requirements: Sequence[str]) -> list[str]:
    """Without dependencies, as those would bring a second NumPy."""
    return ["install", "--upgrade", "--no-deps", "--only-binary=:all:", "--target", folder, *requirements]


def _pip_arguments() -> list[str] | None:
    if find_spec("pip"):
        return ["-m", "pip"]
    # Python keeps a wheel of pip in its own library, and pip can run from inside that.
    spec = find_spec("ensurepip")
    wheels = sorted(Path(spec.origin).parent.glob("_bundled/pip-*.whl")) if spec and spec.origin else []
    return [str(wheels[-1] / "pip")] if wheels else None
