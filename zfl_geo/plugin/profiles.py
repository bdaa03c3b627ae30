"""A QGIS user profile: the folder that holds a user's plugins and settings."""

import configparser
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from zfl_geo.errors import InputError

_DEFAULT_PROFILE_POLICY = "1"  # of Qgis.UserProfileSelectionPolicy; 0 is the last one used, and 2 asks


@dataclass(frozen=True)
class Profile:
    folder: Path
    major_version: int

    @property
    def plugins(self) -> Path:
        return self.folder / "python" / "plugins"

    @property
    def settings(self) -> Path:
        organisation = "qgis.org" if sys.platform == "darwin" else "QGIS"
        return self.folder / organisation / f"QGIS{self.major_version}.ini"

    def enable(self, plugin: str) -> None:
        """Changes one line of the settings. Rewriting them with configparser would spoil Qt's escapes."""
        text = self.settings.read_bytes() if self.settings.exists() else b""
        newline = b"\r\n" if b"\r\n" in text else b"\n"
        section = re.search(rb"^\[PythonPlugins\].*?(?=^\[|\Z)", text, re.MULTILINE | re.DOTALL)
        start, end = section.span() if section else (len(text), len(text))
        key = f"{plugin}=".encode()
        others = [line for line in text[start:end].splitlines()[1:] if not line.startswith(key)]
        lines = [*text[:start].splitlines(), b"[PythonPlugins]", key + b"true", *others, text[end:]]

        self.settings.parent.mkdir(parents=True, exist_ok=True)
        draft = self.settings.with_suffix(".new")
        draft.write_bytes(newline.join(lines))
        draft.replace(self.settings)


def find_profile(name: str | None, major_version: int | None) -> Profile:
    """The named profile or else the one that QGIS opens, where it would look. It need not exist yet."""
    if name is not None and (Path(name).name != name or name in ("", "..")):
        raise InputError(f"A profile has a plain name, such as 'default'; '{name}' is a path.")
    if major_version is None:
        major_version = 4 if any(_profiles_folder(4).glob("*/*/QGIS4.ini")) else 3
    profiles = _profiles_folder(major_version)
    return Profile(profiles / (name or _name_at_start(profiles)), major_version)


def _profiles_folder(major_version: int) -> Path:
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return Path(custom) / "profiles"
    if sys.platform == "win32":
        data = Path(os.environ["APPDATA"])
    elif sys.platform == "darwin":
        data = Path.home() / "Library" / "Application Support"
    else:
        data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return data / "QGIS" / f"QGIS{major_version}" / "profiles"


def _name_at_start(profiles: Path) -> str:
    """The profile that QGIS opens: the last one used, unless it is set to open the default."""
    index = configparser.ConfigParser(interpolation=None, strict=False)
    index.read(profiles / "profiles.ini", encoding="utf-8")
    last = index.get("core", "lastProfile", fallback="")
    opens_default = index.get("core", "selectionPolicy", fallback="") == _DEFAULT_PROFILE_POLICY
    if last and not opens_default and (profiles / last).is_dir():
        return last
    # Before 3.32 there is no policy, and this is where QGIS notes the last profile.
    return index.get("core", "defaultProfile", fallback="") or "default"
