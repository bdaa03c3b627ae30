"""Whether the layers, and each of their rows, lie where they should."""
