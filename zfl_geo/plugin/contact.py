"""Who publishes a ZIP. QGIS's plugin repository wants to know; installing from the file does not."""

import re
from dataclasses import asdict, dataclass

from zfl_geo.errors import InputError

_WANTED_BY_THE_REPOSITORY = ("email", "tracker", "repository")


@dataclass(frozen=True)
class Contact:
    """Each name is a --flag, and a key of the plugin's metadata.txt."""

    email: str | None = None
    tracker: str | None = None
    repository: str | None = None
    homepage: str | None = None

    def __post_init__(self) -> None:
        for name, value in self._given().items():
            form, what = (
                (r"[^@\s]+@[^@\s]+", "an e-mail address") if name == "email" else (r"https?://\S+", "a URL")
            )
            if not re.fullmatch(form, value):
                raise InputError(f"--{name} must be {what}, not {value!r}.")

    def metadata(self) -> str:
        """QGIS reads the file with configparser, where a percent sign must be doubled."""
        return "".join(f"{name}={value.replace('%', '%%')}\n" for name, value in self._given().items())

    def missing_flags(self) -> list[str]:
        return [f"--{name}" for name in _WANTED_BY_THE_REPOSITORY if name not in self._given()]

    def _given(self) -> dict[str, str]:
        return {name: value for name, value in asdict(self).items() if value is not None}
