"""Bringing customers within reach, whatever it costs. `coverer.py` says what the objectives ask of it."""
