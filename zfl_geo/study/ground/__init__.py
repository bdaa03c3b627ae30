"""Where things are: the projection, the open land, and travel across it."""
