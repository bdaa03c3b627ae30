"""What a layer is wanted for, and how the user said to read it."""

from dataclasses import dataclass
from typing import Literal

from zfl_geo import limits
from zfl_geo.study.inputs.attributes.numbers import DecimalMark

Role = Literal[
    "customers", "zones", "existing", "candidates", "exclude", "start", "roads", "matrix", "sources"
]


@dataclass(frozen=True)
class Request:
    """The role of a layer, and what the user said about it."""

    role: Role
    crs: str | None = None
    encoding: str | None = None
    x: str | None = None
    y: str | None = None
    decimal_mark: DecimalMark | None = None
    needs_location: bool = True  # or may it be a table of ids, to be placed by a join or a matrix?
    is_join: bool = False  # it is the file that is joined to the role's layer
    density: bool = False  # a raster's values are per km²

    @property
    def wants_polygons(self) -> bool:
        return self.role in limits.POLYGON_ROLES

    @property
    def wants_points(self) -> bool:
        return not self.wants_polygons and self.role != "roads"

    @property
    def dimensions(self) -> tuple[int, ...]:
        """Of the shapes that the role can use, the best first."""
        return (0, 2, 1) if self.wants_points else (2, 1, 0) if self.wants_polygons else (1, 2, 0)

    @property
    def option(self) -> str:
        return f"--{self.role}-join" if self.is_join else f"--{self.role}"

    def flag(self, option: str) -> str:
        return f"{self.option}-{option}"
