"""The rasters, the table and the barriers that say how fast land is crossed, each checked."""
