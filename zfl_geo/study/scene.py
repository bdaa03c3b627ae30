"""A study's layers, checked and brought into one plane."""

from dataclasses import dataclass, field

from zfl_geo.arrays import Floats
from zfl_geo.options import Options
from zfl_geo.study.geometry.plane import Plane, convert
from zfl_geo.study.ground.given_sites import GivenSites
from zfl_geo.study.ground.handling import Handling
from zfl_geo.study.ground.market import Attractions, Competitors
from zfl_geo.study.ground.open_land import OpenLand
from zfl_geo.study.ground.sources import GivenSources
from zfl_geo.study.ground.terrain.terrain import Terrain
from zfl_geo.study.inputs.closing import ClosingTerms
from zfl_geo.study.inputs.customers import Customers
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.layer import Crs, Inputs


@dataclass(frozen=True)
class Scene:
    inputs: Inputs
    options: Options  # with the default fields filled in
    plane: Plane
    customers: Customers
    projected: Floats  # (n, 2) the customers in the plane
    land: OpenLand
    existing: GivenSites | None
    candidates: GivenSites | None
    start: Floats | None  # in the plane
    roads: Roads | None
    closing: ClosingTerms | None = field(default=None, kw_only=True)  # wherever there are existing sites
    sources: GivenSources | None = field(default=None, kw_only=True)
    handling: Handling | None = field(default=None, kw_only=True)
    terrain: Terrain | None = field(default=None, kw_only=True)
    competitors: Competitors | None = field(default=None, kw_only=True)  # these two for market share
    attractions: Attractions | None = field(default=None, kw_only=True)

    @property
    def crs(self) -> Crs | None:
        """The CRS of the output."""
        return self.inputs.customers.crs

    @property
    def has_chain(self) -> bool:
        """Whether a unit costs more than its last leg, so that the nearest facility may be dearer."""
        return self.sources is not None or self.handling is not None

    @property
    def written_sources(self) -> Floats:
        """Their points in the output's CRS."""
        assert self.sources is not None
        return convert(self.sources.points.xy, self.sources.points.layer.crs, self.crs)

    @property
    def why_nothing_can_be_built(self) -> str | None:
        """None where there is some site for a new facility."""
        if self.candidates is not None:
            name = self.candidates.points.layer.name
            return None if len(self.candidates.costs) else f"{name}: none of the candidates is on open land."
        if self.land.is_unbounded or len(self.land.open):
            return None
        if setback := self.options.setback:
            return f"No open land is left at a --setback of {setback:g} m. Give a smaller one."
        return "No land is open: every zone is closed or excluded. See --outside-cost."
