"""The certified method: Lagrangian relaxation with column generation, inside branch and bound.

`search.py` is the outline and `loop.py` one iteration. docs/method.md explains the whole.
"""
