"""Distance in a plane."""
