"""Numerical tools that know nothing of facilities."""
