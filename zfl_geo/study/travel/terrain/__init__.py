"""Travel over terrain, from cell to cell of a raster."""
