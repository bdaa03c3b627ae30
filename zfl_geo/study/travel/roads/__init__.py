"""Trips along a road network."""
