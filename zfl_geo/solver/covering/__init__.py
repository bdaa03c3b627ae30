"""The covering problems, in which service is free. `solver.py` says what the objectives ask of them."""
