"""Measures zfl-geo and its peers on a table of cases: `python -m benchmarks --help`."""
