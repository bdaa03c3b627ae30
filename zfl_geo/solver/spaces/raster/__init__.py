"""A raster: the network of its cells, searched without a hierarchy."""
