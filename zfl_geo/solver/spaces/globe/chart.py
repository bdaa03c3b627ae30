"""The coordinates that sites and zones have on the globe: a stereographic projection, in metres."""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.ellipsoid import ECCENTRICITY_SQUARED, EQUATOR_RADIUS, norm

FARTHEST = 1e11  # a box this far out holds all the globe but a gap at the antipode
GAP_WIDTH = 3_400.0  # metres across that gap, at most
WIDE = 0.8  # in diameters from the centre, or 77°. A circle that passes 90° is no longer convex
DEGREE = 5  # of the polynomials below, which are then exact to rounding
_ECCENTRICITY = ECCENTRICITY_SQUARED**0.5


def _fitted_factors() -> Floats:
    """A point (u, v, w) of the conformal sphere is (A u, A v, B w) on the ellipsoid. The columns are the
    coefficients, as polynomials in w², of A, B, the slope of A over w, and the slope of B w."""
    w = sin = np.sin(np.linspace(0.05, np.pi / 2 - 0.01, 40))
    for _ in range(10):
        shift = _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sin)
        sin = np.tanh(np.arctanh(w) + shift)
    normal = EQUATOR_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * sin**2)
    factors = normal / (np.cosh(shift) + w * np.sinh(shift)), normal * (1 - ECCENTRICITY_SQUARED) * sin / w
    a, b = np.polyfit(w * w, np.column_stack(factors), DEGREE)[::-1].T
    powers = np.arange(DEGREE + 1)
    return np.column_stack([a, b, np.roll(2 * powers * a, -1), (2 * powers + 1) * b])


_FACTORS = _fitted_factors()[::-1, :, None]


class Chart(NamedTuple):
    """PROJ's `+proj=stere` on WGS 84. Its meridian is taken for 0°, which changes no distance."""

    sin: float  # of the centre's conformal latitude
    cos: float
    diameter: float  # from the centre to the points that are 90° away

    @classmethod
    def at_latitude(cls, degrees: float) -> "Chart":
        sin, cos = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
        isometric = np.arcsinh(sin / cos) - _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sin)
        parallel = EQUATOR_RADIUS * cos / np.sqrt(1 - ECCENTRICITY_SQUARED * sin**2)
        secant = float(np.cosh(isometric))
        return cls(float(np.tanh(isometric)), 1 / secant, float(2 * parallel * secant))

    def lift(self, points: Floats) -> Floats:
        """(…, 3) points of the ellipsoid."""
        _, _, _, u, v, w = self._on_sphere(points.reshape(-1, 2))
        a, b = _evaluated(_FACTORS[:, :2], w)
        return np.stack([a * u, a * v, b * w], axis=-1).reshape(*points.shape[:-1], 3)

    def frames(self, points: Floats) -> Floats:
        """(k, 9): each point of the ellipsoid, then how it moves with x, and with y."""
        x, y, spread, u, v, w = self._on_sphere(points)
        a, b, a_slope, b_slope = _evaluated(_FACTORS, w)
        outward, step = np.array([x, y]), spread / self.diameter
        du = step * (np.array([[0.0], [-self.sin]]) - outward * (u + self.cos))
        dv = step * (np.array([[1.0], [0.0]]) - outward * v)
        dw = step * (np.array([[0.0], [self.cos]]) - outward * (w + self.sin))
        growth, frames = a_slope * w * dw, np.empty((9, len(points)))
        frames[0], frames[1], frames[2] = a * u, a * v, b * w
        frames[3::3], frames[4::3], frames[5::3] = a * du + growth * u, a * dv + growth * v, b_slope * dw
        return frames.T

    def scale(self, points: Floats) -> Floats:
        """Units of the chart in a metre on the ground, at each point. It is the same in every direction."""
        return 1 / norm(self.frames(points)[:, 3:6])

    def surroundings(self, points: Floats) -> Floats:
        """A box round a convex part of the globe that holds the points, or else round all of it."""
        radius = 1.01 * float(np.hypot(*points.T).max()) + 1.0
        return np.array([-1.0, -1, 1, 1]) * (radius if radius < WIDE * self.diameter else FARTHEST)

    def _on_sphere(self, points: Floats) -> tuple[Floats, ...]:
        x, y = points.T / self.diameter
        spread = 2 / (1 + x * x + y * y)
        north, up = y * spread, spread - 1
        return x, y, spread, up * self.cos - north * self.sin, x * spread, up * self.sin + north * self.cos


def _evaluated(coefficients: Floats, w: Floats) -> Floats:
    squares, values = w * w, coefficients[0]
    for column in coefficients[1:]:
        values = values * squares + column
    return values
