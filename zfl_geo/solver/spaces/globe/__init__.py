"""Geodesic distance on the WGS 84 ellipsoid."""
