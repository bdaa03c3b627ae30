"""Coordinate reference systems backed by pyproj."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyproj
from pyproj.exceptions import ProjError
from pyproj.network import is_network_enabled, set_network_enabled

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.study.geometry.earth import WGS84
from zfl_geo.study.layer import Crs


@dataclass(frozen=True, repr=False)
class ProjCrs:
    """A `Crs` that holds only its WKT, so it pickles and compares as text."""

    wkt: str

    def __repr__(self) -> str:
        return f"ProjCrs({self.name})"

    @cached_property
    def name(self) -> str:
        crs = _parse(self.wkt)
        # Below 70, PROJ also matches systems on another datum.
        if authority := crs.to_authority(min_confidence=70):
            return WGS84 if authority == ("OGC", "CRS84") else ":".join(authority)
        if crs.name == "unknown" and crs.coordinate_operation:
            return crs.coordinate_operation.method_name
        return crs.name

    @property
    def is_geographic(self) -> bool:
        return _parse(self.wkt).is_geographic

    def transform(self, points: Floats, target: Crs) -> Floats:
        points = np.array(points, dtype=float).reshape(-1, 2)
        if target.wkt == self.wkt:
            return points
        # pyproj takes an array of one element for a scalar, which NumPy deprecates.
        x, y = points.T.tolist() if len(points) == 1 else points.T
        try:
            with _offline():
                return np.column_stack(_transformer(self.wkt, target.wkt).transform(x, y))
        except ProjError as error:
            raise InputError(
                f"Coordinates in {self.name} cannot be converted to {target.name}. "
                "Check the layers' CRSs, or set them with --customers-crs and --zones-crs."
            ) from error


def make_crs(text: str) -> Crs:
    """The CRS named by a code such as 'EPSG:2263', a PROJ string or WKT."""
    crs = stored_crs(text)
    if crs is None:
        raise InputError(
            f"{_shorten(text)!r} is not a geographic or projected CRS. Give one such as EPSG:4326."
        )
    return crs


def stored_crs(text: str | None) -> Crs | None:
    """The CRS that a file states, or None where it states none or one that is not tied to the Earth."""
    if text is None:
        return None
    try:
        crs = _parse(str(text).strip())
    except ProjError as error:
        raise InputError(
            f"{_shorten(text)!r} is not a known CRS. Give a code such as EPSG:4326, a PROJ string or WKT."
        ) from error
    # GeoPackages spell "no CRS" as "Undefined geographic SRS" or "Undefined Cartesian SRS".
    if not (crs.is_geographic or crs.is_projected) or crs.name.lower().startswith("undefined"):
        return None
    return ProjCrs((crs.to_2d() if len(crs.axis_info) > 2 else crs).to_wkt())


def _shorten(text: str) -> str:
    return text if len(str(text)) <= 80 else f"{text[:79]}…"


@contextmanager
def _offline() -> Iterator[None]:
    """Stop PROJ fetching datum grids, whatever PROJ_NETWORK says: a plan must not depend on the network."""
    was_online = is_network_enabled()
    set_network_enabled(False)
    try:
        yield
    finally:
        set_network_enabled(was_online)


@lru_cache(maxsize=64)
def _parse(text: str) -> pyproj.CRS:
    return pyproj.CRS.from_user_input(text)


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(_parse(source), _parse(target), always_xy=True)
