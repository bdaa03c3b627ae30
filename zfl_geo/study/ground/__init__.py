"""The checked layers in the plane: the open land, the given sites and the road graph."""
