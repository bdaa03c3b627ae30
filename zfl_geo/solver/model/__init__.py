"""The problem as the methods see it."""
