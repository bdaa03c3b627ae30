"""Shortest paths between sites and customers."""
