"""Lagrangian relaxation of the constraints that each customer is served. `bound.py` holds the proof.

`restricted_dual.py` finds good multipliers over a pool of sites, and `bound.py` prices all open land at them.
"""
