"""A travel matrix as its file has it, with its own ids."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from zfl_geo.arrays import Column, Ints

if TYPE_CHECKING:  # reading the other layers needs no SciPy
    from scipy.sparse import csr_matrix

# The ids along one side, under each name that the file has for them: "'OriginID'", "'OriginName'".
Namings = dict[str, Column]
BY_ORDER = "the order"  # the naming of a side whose places are only counted, as a router counts them


@dataclass(frozen=True)
class Matrix:
    name: str
    origins: Namings
    destinations: Namings
    trips: "csr_matrix"  # origins by destinations. A stored 0 is a trip; a pair that is not stored has none
    unit: str  # of the trips, and of the whole study
    is_unit_known: bool  # the file or the user said what its values are in
    warnings: list[str]
    read_with: dict[str, str] = field(default_factory=dict)
    # Once matched, by role and then row number: a site's origin, or a customer's destination or -1.
    places: dict[str, Ints] = field(default_factory=dict)
    gave_sites: bool = False  # no candidates were given, so its origins stand in
    corner: str = ""  # the title of a wide table's column of ids

    @property
    def origin_ids(self) -> Column:
        return next(iter(self.origins.values()))

    @property
    def destination_ids(self) -> Column:
        return next(iter(self.destinations.values()))

    def turned(self) -> "Matrix":
        return replace(self, origins=self.destinations, destinations=self.origins, trips=self.trips.T.tocsr())
