"""Where to build, and how many, when land costs differ from zone to zone."""

__version__ = "0.1.0"
