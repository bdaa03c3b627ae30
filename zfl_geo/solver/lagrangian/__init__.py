"""Lagrangian relaxation, which proves the lower bound. `bound.py` holds the proof."""
