"""What distance is, and where a facility may stand. `space.py` says what the methods ask of each kind."""
