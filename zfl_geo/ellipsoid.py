"""The WGS 84 ellipsoid, and geodesic distance on it. Points are (…, 3) metres from its centre."""

import numpy as np

from zfl_geo.arrays import Floats

EQUATOR_RADIUS = 6_378_137.0
FLATTENING = 1 / 298.257223563
POLAR_RADIUS = EQUATOR_RADIUS * (1 - FLATTENING)
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
# The radii of curvature where it is flattest, at the poles, and where it is roundest, at the equator.
FLATTEST, ROUNDEST = EQUATOR_RADIUS**2 / POLAR_RADIUS, POLAR_RADIUS**2 / EQUATOR_RADIUS

SHORT_CHORD = 200_000.0  # up to here, an arc of the curvature at its middle is right to 10⁻¹⁰
LONG_CHORD = 12_000_000.0  # past it, Vincenty's iteration may not converge
ITERATIONS, BISECTIONS = 5, 110
_AXES = np.array([EQUATOR_RADIUS, EQUATOR_RADIUS, POLAR_RADIUS])


def arc(chord: Floats | float, radius: Floats | float) -> Floats:
    return 2 * radius * np.arcsin(np.minimum(chord / (2 * radius), 1.0))


def chord(length: Floats, radius: float) -> Floats:
    return 2 * radius * np.sin(np.minimum(length / (2 * radius), np.pi / 2))


def norm(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def geodesic(start: Floats, end: Floats) -> Floats:
    """The length of the shortest way over the surface between (n, 3) pairs of points."""
    along = end - start
    chords = norm(along)
    middle = (start + end) / _AXES
    bends = norm(along / _AXES) ** 2 * norm(middle)
    lengths = arc(chords, np.maximum(chords**2 * norm(middle / _AXES) / np.maximum(bends, 1e-300), ROUNDEST))
    if len(far := np.flatnonzero(chords > SHORT_CHORD)):
        lengths[far] = _vincenty(start[far] / _AXES, end[far] / _AXES, chords[far] > LONG_CHORD)
    return lengths


def _vincenty(start: Floats, end: Floats, opposite: np.ndarray) -> Floats:
    """Vincenty's inverse method (Survey Review, 1975), on the sphere of reduced latitudes."""
    (x1, y1, sin1), (x2, y2, sin2) = start.T, end.T
    longitude = np.abs(np.arctan2(x1 * y2 - y1 * x2, x1 * x2 + y1 * y2))
    # Between opposite latitudes the shortest way may be one of two, and this nudge of 6 µm chooses.
    sin1 = sin1 + 1e-12 * (opposite & (np.abs(sin1 + sin2) < 5e-13))
    ends = np.array([sin1, np.hypot(x1, y1), sin2, np.hypot(x2, y2)])
    shortfall = np.pi - longitude
    for _ in range(ITERATIONS):
        shortfall = np.pi - longitude - _great_circle(ends, shortfall)[0]
    if opposite.any():
        shortfall[opposite] = _bisected(ends[:, opposite], np.pi - longitude[opposite])
    _, angle, cos_squared, cos_middle = _great_circle(ends, shortfall)
    u = cos_squared * ((EQUATOR_RADIUS / POLAR_RADIUS) ** 2 - 1)
    a = 1 + u / 16384 * (4096 + u * (-768 + u * (320 - 175 * u)))
    b = u / 1024 * (256 + u * (-128 + u * (74 - 47 * u)))
    sin, cos = np.sin(angle), np.cos(angle)
    last = b / 6 * cos_middle * (4 * sin**2 - 3) * (4 * cos_middle**2 - 3)
    return (
        POLAR_RADIUS * a * (angle - b * sin * (cos_middle + b / 4 * (cos * (2 * cos_middle**2 - 1) - last)))
    )


def _bisected(ends: Floats, most: Floats) -> Floats:
    low, high = np.zeros(len(most)), most
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        over = middle + _great_circle(ends, middle)[0] > most
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return high


def _great_circle(ends: Floats, shortfall: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For longitudes this much under 180° apart on the sphere: how much more that is than on the ellipsoid,
    the angle, the squared cosine of the azimuth at the equator, and the cosine of twice the mid-angle."""
    sin1, cos1, sin2, cos2 = ends
    east = cos2 * np.sin(shortfall)
    north = cos1 * sin2 + sin1 * cos2 - 2 * sin1 * cos2 * np.sin(shortfall / 2) ** 2
    sin, cos = np.sqrt(east * east + north * north), sin1 * sin2 - cos1 * cos2 * np.cos(shortfall)
    angle, sin_azimuth = np.arctan2(sin, cos), cos1 * east / np.maximum(sin, 1e-300)
    cos_squared = 1 - sin_azimuth**2
    cos_middle = np.clip(cos - 2 * sin1 * sin2 / np.maximum(cos_squared, 1e-300), -1, 1)
    c = FLATTENING / 16 * cos_squared * (4 + FLATTENING * (4 - 3 * cos_squared))
    swept = angle + c * sin * (cos_middle + c * cos * (2 * cos_middle**2 - 1))
    return (1 - c) * FLATTENING * sin_azimuth * swept, angle, cos_squared, cos_middle
