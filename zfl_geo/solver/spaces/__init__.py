"""What distance is, and where a facility may stand. Each kind is a `Space` of `model/space.py`."""
