"""A plain table as a layer: its header, and the geometry that its cells spell out."""
