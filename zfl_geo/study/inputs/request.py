"""What a layer is wanted for, and how the user said to read it."""

from dataclasses import dataclass
from typing import Literal

from zfl_geo import limits
from zfl_geo.declaration import flag
from zfl_geo.file_options import TERRAIN, TERRAIN_RASTERS
from zfl_geo.study.inputs.attributes.numbers import DecimalMark
from zfl_geo.study.layer.grid import Window

Role = Literal[
    "customers", "zones", "existing", "candidates", "exclude", "start", "plan", "roads", "matrix", "sources",
    "friction", "land_cover", "land_speeds", "elevation", "barriers", "competitors",
]  # fmt: skip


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
    window: Window | None = None  # of a raster of terrain; without one, only its header is read

    @property
    def wants_polygons(self) -> bool:
        return self.role in limits.POLYGON_ROLES

    @property
    def wants_points(self) -> bool:
        return not self.wants_polygons and self.role not in ("roads", *TERRAIN)

    @property
    def wants_raster(self) -> bool:
        return self.role in TERRAIN_RASTERS

    @property
    def dimensions(self) -> tuple[int, ...]:
        """Of the shapes that the role can use, the best first."""
        return (0, 2, 1) if self.wants_points else (2, 1, 0) if self.wants_polygons else (1, 2, 0)

    @property
    def option(self) -> str:
        return flag(f"{self.role}_join" if self.is_join else self.role)

    def flag(self, option: str) -> str:
        return f"{self.option}-{option}"
