"""Terrain as a graph with a node for each passable cell."""
