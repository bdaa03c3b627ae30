"""The cases on road networks: their own evaluator, generated cities, and their tables."""
