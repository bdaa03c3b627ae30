"""What a layer is wanted for, and how the user said to read it."""

from dataclasses import dataclass
from typing import Literal

from zfl_geo import limits
from zfl_geo.study.inputs.numbers import DecimalMark

Role = Literal["customers", "zones", "existing", "candidates", "exclude", "start", "roads"]


@dataclass(frozen=True)
class Request:
    """The role of a layer, and what the user said about it."""

    role: Role
    crs: str | None = None
    encoding: str | None = None
    x: str | None = None
    y: str | None = None
    decimal_mark: DecimalMark | None = None

    @property
    def wants_polygons(self) -> bool:
        return self.role in limits.POLYGON_ROLES

    @property
    def wants_points(self) -> bool:
        return not self.wants_polygons and self.role != "roads"

    def flag(self, option: str) -> str:
        return f"--{self.role}-{option}"
