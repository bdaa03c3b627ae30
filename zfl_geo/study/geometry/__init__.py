"""The Earth, the plane that a study is solved in, and polygons in both."""
